package ingest

import (
	"math"
	"slices"
	"testing"
	"time"
)

type tdmsObject struct {
	name       string // of a channel in the group "g"
	index      []any
	properties []any // names and values in turn
}

type tdmsSegment struct {
	objects                []tdmsObject
	data                   []byte
	interleaved, bigEndian bool
	keepList               bool
}

func tdmsTime(order byteOrder, t time.Time) []byte {
	seconds, fraction := t.Unix()+2082844800, uint64(math.Ldexp(float64(t.Nanosecond())/1e9, 64))
	if order == big {
		return pack(order, seconds, fraction)
	}
	return pack(order, fraction, seconds)
}

func (s tdmsSegment) bytes() []byte {
	order, contents := little, uint32(8)
	for bit, set := range map[uint32]bool{2: s.objects != nil, 4: s.objects != nil && !s.keepList, 32: s.interleaved, 64: s.bigEndian} {
		if set {
			contents |= bit
		}
	}
	if s.bigEndian {
		order = big
	}
	text := func(s string) []byte { return pack(order, uint32(len(s)), s) }
	var meta []byte
	if s.objects != nil {
		meta = pack(order, uint32(len(s.objects)))
	}
	for _, o := range s.objects {
		meta = pack(order, meta, text("/'g'/'"+o.name+"'"), pack(order, o.index...), uint32(len(o.properties)/2))
		for pair := range slices.Chunk(o.properties, 2) {
			meta = append(meta, text(pair[0].(string))...)
			switch v := pair[1].(type) {
			case string:
				meta = pack(order, meta, uint32(0x20), text(v))
			case int:
				meta = pack(order, meta, uint32(3), int32(v))
			case time.Time:
				meta = pack(order, meta, uint32(0x44), tdmsTime(order, v))
			default:
				meta = pack(order, meta, uint32(10), v)
			}
		}
	}
	return pack(little, "TDSm", contents, pack(order, uint32(4713), uint64(len(meta)+len(s.data)), uint64(len(meta)), meta, s.data))
}

func plainIndex(dataType uint32, count uint64) []any {
	return []any{uint32(20), dataType, uint32(1), count}
}

func waveform(name string, dataType uint32, count uint64, properties ...any) tdmsObject {
	return tdmsObject{name, plainIndex(dataType, count), append([]any{"wf_increment", 0.001}, properties...)}
}

// daqmx is an int16 channel in one of two raw buffers, which are 2 and 4 bytes wide.
func daqmx(name string, buffer, offset uint32, properties ...any) tdmsObject {
	o := waveform(name, 0, 0, properties...)
	o.index = []any{[]uint32{0x1269, math.MaxUint32, 1}, uint64(2), []uint32{1, 3, buffer, offset, 0, 0}, []uint32{2, 2, 4}}
	return o
}

func tdmsFile(segments ...tdmsSegment) (file []byte) {
	for _, s := range segments {
		file = append(file, s.bytes()...)
	}
	return file
}

// In each, channel b holds 1, 2, 3, 4.
var tdmsVariants = func() map[string][]byte {
	pair := []tdmsObject{waveform("a", 2, 2), waveform("b", 9, 2)}
	chunk := func(order byteOrder, x, y float32) []byte { return pack(order, []int16{7, 7}, x, y) }
	first := tdmsSegment{objects: pair, data: chunk(little, 1, 2)}
	linear := []any{"NI_Number_Of_Scales", 2, "NI_Scale[1]_Scale_Type", "Linear", "NI_Scale[1]_Linear_Slope", 0.5,
		"NI_Scale[1]_Linear_Y_Intercept", 3.0, "NI_Scale[1]_Linear_Input_Source", 0}
	return map[string][]byte{
		"two chunks":         tdmsFile(tdmsSegment{objects: pair, data: append(chunk(little, 1, 2), chunk(little, 3, 4)...)}),
		"metadata left out":  tdmsFile(first, tdmsSegment{data: chunk(little, 3, 4)}),
		"big-endian":         tdmsFile(tdmsSegment{objects: pair, bigEndian: true, data: append(chunk(big, 1, 2), chunk(big, 3, 4)...)}),
		"new list":           tdmsFile(first, tdmsSegment{objects: []tdmsObject{{name: "b", index: []any{uint32(0)}}}, data: pack(little, []float32{3, 4})}),
		"channel falls idle": tdmsFile(first, tdmsSegment{keepList: true, objects: []tdmsObject{{name: "a", index: []any{uint32(math.MaxUint32)}}}, data: pack(little, []float32{3, 4})}),
		"index changes":      tdmsFile(first, tdmsSegment{keepList: true, objects: []tdmsObject{{name: "a", index: plainIndex(2, 1)}}, data: pack(little, int16(7), []float32{3, 4})}),
		"interleaved": tdmsFile(tdmsSegment{objects: pair, interleaved: true,
			data: pack(little, int16(7), float32(1), int16(7), float32(2), int16(7), float32(3), int16(7), float32(4))}),
		"beside strings": tdmsFile(tdmsSegment{objects: []tdmsObject{{name: "a", index: append(plainIndex(0x20, 1), uint64(7))}, waveform("b", 5, 4)},
			data: pack(little, uint32(3), "abc", []byte{1, 2, 3, 4})}),
		"scaled DAQmx": tdmsFile(tdmsSegment{objects: []tdmsObject{daqmx("a", 0, 0), daqmx("c", 1, 0), daqmx("b", 1, 2, linear...)},
			data: pack(little, []int16{7, 7, 8, -4, 8, -2, 7, 7, 8, 0, 8, 2})}),
		"a scale before an AdvancedAPI one": tdmsFile(tdmsSegment{objects: []tdmsObject{waveform("b", 1, 4, append(linear[2:],
			"NI_Scale[2]_Scale_Type", "AdvancedAPI", "NI_Scale[2]_AdvancedAPI_Input_Source", 1)...)}, data: pack(little, []int8{-4, -2, 0, 2})}),
		"a polynomial without its size": tdmsFile(tdmsSegment{objects: []tdmsObject{waveform("b", 1, 4, "NI_Scale[0]_Scale_Type", "Polynomial",
			"NI_Scale[0]_Polynomial_Coefficients[0]", 2.0, "NI_Scale[0]_Polynomial_Coefficients[1]", 29.0/24,
			"NI_Scale[0]_Polynomial_Coefficients[2]", 0.0, "NI_Scale[0]_Polynomial_Coefficients[3]", -5.0/24)}, data: pack(little, []int8{-1, 0, 1, -3})}),
		"a short last chunk": tdmsFile(tdmsSegment{objects: []tdmsObject{waveform("a", 1, 6), waveform("b", 1, 3)},
			data: []byte{7, 7, 7, 7, 7, 7, 1, 2, 3, 7, 7, 4}}),
		"a short chunk before another segment": tdmsFile(tdmsSegment{objects: pair, data: pack(little, int16(7), float32(1))},
			tdmsSegment{data: pack(little, chunk(little, 2, 3), int16(7), float32(4))}),
		"already scaled": tdmsFile(tdmsSegment{objects: []tdmsObject{waveform("b", 10, 4, append(linear, "NI_Scaling_Status", "scaled")...)},
			data: pack(little, []float64{1, 2, 3, 4})}),
		"time channel": tdmsFile(tdmsSegment{objects: []tdmsObject{{name: "b", index: plainIndex(1, 4)}, {"Time", plainIndex(3, 4), []any{"unit_string", "ms"}}},
			data: pack(little, []int8{1, 2, 3, 4}, []int32{0, 1, 2, 3})}),
	}
}()

func TestTDMSVariants(t *testing.T) {
	for name, file := range tdmsVariants {
		t.Run(name, func(t *testing.T) {
			mustLoad(t, file, "b").wantValues(t, 1, 2, 3, 4).wantEven(t, 0, 1000).wantWarning(t, "")
			mustLoad(t, gzipped(file), "g/b").wantValues(t, 1, 2, 3, 4)
		})
	}
}

func TestTDMSWithItsLastSegmentCutOff(t *testing.T) {
	for _, name := range []string{"two chunks", "metadata left out", "interleaved", "scaled DAQmx"} {
		file := tdmsVariants[name]
		mustLoad(t, file[:len(file)-1], "b").wantValues(t, 1, 2, 3).wantWarning(t, "cut off")
	}
	inMetadata := tdmsVariants["new list"]
	mustLoad(t, inMetadata[:len(inMetadata)-12], "b").wantValues(t, 1, 2).wantWarning(t, "cut off")

	// Three values cannot be shared evenly between two channels.
	uneven := tdmsFile(tdmsSegment{objects: []tdmsObject{waveform("a", 1, 2), waveform("b", 1, 2)}, data: []byte{7, 7, 1, 2, 7, 7, 3}})
	mustLoad(t, uneven, "b").wantValues(t, 1, 2).wantWarning(t, "cut off")
	mustLoad(t, tdmsVariants["a short last chunk"], "a").wantValues(t, 7, 7, 7, 7, 7, 7, 7, 7)

	// A writer that crashes leaves the length at all ones.
	crashed := slices.Clone(tdmsVariants["two chunks"])
	little.PutUint64(crashed[12:], math.MaxUint64)
	mustLoad(t, crashed, "b").wantValues(t, 1, 2, 3, 4).wantWarning(t, "cut off")
}

func TestTDMSStartsAndGaps(t *testing.T) {
	at := func(name string, ms time.Duration) tdmsObject {
		return waveform(name, 1, 2, "wf_start_time", tenOClock.Add(ms*time.Millisecond))
	}
	file := tdmsFile(
		tdmsSegment{objects: []tdmsObject{at("a", 0), at("b", 5)}, data: []byte{1, 2, 1, 2}},
		tdmsSegment{objects: []tdmsObject{at("a", 2), at("b", 50)}, data: []byte{3, 4, 3, 4}})
	mustLoad(t, file, "a").wantTimesMs(t, 0, 1, 2, 3)
	mustLoad(t, file, "b").wantTimesMs(t, 5, 6, 50, 51)

	stamps := pack(big, tdmsTime(big, tenOClock), tdmsTime(big, tenOClock.Add(250*time.Millisecond)), []int8{1, 2})
	file = tdmsFile(tdmsSegment{bigEndian: true, objects: []tdmsObject{{name: "x", index: plainIndex(0x44, 2)}, {name: "b", index: plainIndex(1, 2)}}, data: stamps})
	mustLoad(t, file, "b").wantValues(t, 1, 2).wantEven(t, t0, 4)
}

// The bridge's output comes from its four resistances, so the test shares no formula with the reader.
func TestTDMSStrainBehindAPolynomial(t *testing.T) {
	const strain, gaugeFactor, poisson, excitation, zero = 800e-6, 2.1, 0.3, 2.5, 0.001
	const x, p = strain * gaugeFactor, strain * gaugeFactor * poisson
	for configuration, r := range map[int][4]float64{
		10183: {-x, x, -x, x}, 10184: {-p, p, -x, x}, 10185: {-p, x, -p, x}, 10188: {0, 0, -p, x}, 10189: {0, 0, -x, x}, 10271: {0, 0, 0, x},
	} {
		volts := zero + excitation*((1+r[2])/(2+r[2]+r[3])-(1+r[1])/(2+r[0]+r[1]))
		properties := []any{"NI_Number_Of_Scales", 3, "NI_Scale[1]_Scale_Type", "Polynomial", "NI_Scale[2]_Scale_Type", "Strain",
			"NI_Scale[1]_Polynomial_Coefficients_Size", 3, "NI_Scale[1]_Polynomial_Coefficients[0]", volts - 14,
			"NI_Scale[1]_Polynomial_Coefficients[1]", 1.0, "NI_Scale[1]_Polynomial_Coefficients[2]", 3.0}
		for name, v := range map[string]float64{"Configuration": float64(configuration), "Poisson_Ratio": poisson, "Gage_Resistance": 350,
			"Lead_Wire_Resistance": 0, "Initial_Bridge_Voltage": zero, "Gage_Factor": gaugeFactor,
			"Bridge_Shunt_Calibration_Gain_Adjustment": 1, "Voltage_Excitation": excitation, "Input_Source": 1} {
			properties = append(properties, "NI_Scale[2]_Strain_"+name, v)
		}
		got := mustLoad(t, tdmsFile(tdmsSegment{objects: []tdmsObject{waveform("b", 1, 1, properties...)}, data: []byte{2}}), "b")
		if math.Abs(got.values[0]-strain) > 1e-12 {
			t.Errorf("configuration %d gives %g", configuration, got.values[0])
		}
	}
}

func TestBadTDMSIsRefused(t *testing.T) {
	one := func(o tdmsObject) []byte { return tdmsFile(tdmsSegment{objects: []tdmsObject{o}, data: []byte{1, 2}}) }
	patched := func(at int, v uint64) []byte {
		file := one(waveform("b", 1, 2))
		little.PutUint64(file[at:], v)
		return file
	}
	many := make([]tdmsObject, 1025)
	for i := range many {
		many[i] = waveform(string(rune(0x100+i)), 1, 1)
	}
	for want, file := range map[string][]byte{
		"claims 5000000000 bytes, but":        patched(12, 5e9),
		"claims 5000000000 bytes of metadata": patched(20, 5e9),
		"claims 32000000000 bytes":            one(waveform("b", 10, 4e9)),
		"metadata ends too soon":              patched(28, 1<<63+1),
		"does not start with TDSm":            append(one(waveform("b", 1, 2)), "a stretch of something else entirely"...),
		"limit of 1024":                       tdmsFile(tdmsSegment{objects: many, data: make([]byte, 1025)}),
		`"Thermocouple", which cannot`:        one(waveform("b", 1, 2, "NI_Scale[0]_Scale_Type", "Thermocouple")),
		"lacks NI_Scale[0]_Linear":            one(waveform("b", 1, 2, "NI_Scale[0]_Scale_Type", "Linear")),
		"wf_increment changes":                append(one(waveform("b", 1, 2)), one(tdmsObject{"b", plainIndex(1, 2), []any{"wf_increment", 0.5}})...),
		"set rate_hz":                         one(tdmsObject{name: "b", index: plainIndex(1, 2)}),
		"index of a TDMS file":                []byte("TDSh"),
	} {
		_, err := load(file, Options{}, "b", Selection{})
		wantError(t, err, want)
	}
}
