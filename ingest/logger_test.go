package ingest

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/japanese"
)

// loggerRows writes the clean samples, each after what its row starts with.
func loggerRows(end string, starts ...string) (text string) {
	for i, values := range []string{"1.5,60", "-2.25,61", "1234.5,62", "0.125,63"} {
		text += starts[i] + values + end + "\r\n"
	}
	return text
}

const (
	graphtecTitles = "Vendor,GRAPHTEC Corporation\nModel,GL900\nSampling,2ms\nStart time,2025/12/21,09:59:59\nAMP settings\n" +
		"CH,Signal name,Input,Range,Filter,Span,,Unit\nCH1, \"stress\",DC,10V,Off,50,-50,MPa\nCH2, \"speed\",DC,10V,Off,200,0,rpm\nData\n"
	kyowaHeader = `"ID No.","EDX-200A"` + "\n" + `"Title","run 3"` + "\n" + `"Test Date","2025/12/21","10:00:00"` + "\n" +
		`"Number of Channels",2` + "\n" + `"Sampling Frequency (Hz)",500` + "\n" + `"Time (sec)",0.008` + "\n" + `"CH Name","stress",""` + "\n" +
		`"CH No","CH1","CH2"` + "\n" + `"Range",5000,10` + "\n" + `"Coefficient",1,1` + "\n" + `"Offset",0,0` + "\n" + `"Unit","με","rpm"` + "\n"
	yokogawaHeader = `"Header Size",12` + "\n" + `"Model Name","DL950"` + "\n" + `"Comment",""` + "\n" + `"TraceName","stress  ","CH2     "` + "\n" +
		`"BlockSize",4,4` + "\n" + `"VUnit","V","V"` + "\n" + `"SampleRate",500.0,500.0` + "\n" + `"HResolution",2.000000E-03,2.000000E-03` + "\n" +
		`"HOffset",-4.000000E-03,-4.000000E-03` + "\n" + `"HUnit","s","s"` + "\n" + `"Date","2025/12/21","2025/12/21"` + "\n" + `"Time","10:00:00.004","10:00:00.004"` + "\n\n"
)

// In each, the first sample was taken at t0, or at startNs from it.
var loggerVariants = func() map[string]variant {
	seconds := loggerRows("", "0.000,", "0.002,", "0.004,", "0.006,")
	graphtec := graphtecTitles + "Number,Date&Time,ms,CH1,CH2,Alarm1-10,AlarmOut\nNO.,Time,ms,MPa,rpm,A1234567890,A1234\n" + loggerRows(",LLLLLLLLLL,LLLL",
		"1,2025/12/21 09:59:59,996,", "2,2025/12/21 09:59:59,998,", "3,2025/12/21 10:00:00,0,", "4,2025/12/21 10:00:00,2,")
	toa5 := `"TOA5","ship","CR6","1","CR6.Std.12","CPU:a.CR6","1","Fast"` + "\n" + `"TIMESTAMP","RECORD","stress","speed"` + "\n" + `"TS","RN","MPa",""` + "\n" + `"","","Smp","Smp"` + "\n" +
		loggerRows("", `"2025-12-21 10:00:00",0,`, `"2025-12-21 10:00:00.002",1,`, `"2025-12-21 10:00:00.004",2,`, `"2025-12-21 10:00:00.006",3,`)
	inJapanese := swap(kyowaHeader, "ID No.", "ID番号", "Test Date", "試験日時", "Sampling Frequency (Hz)", "サンプリング周波数(Hz)", "CH Name", "CH名称", "Unit", "単位")
	return map[string]variant{
		"TOA5":                      {file: toa5, unit: "MPa"},
		"TOA5 with an unknown unit": {file: swap(toa5, "MPa", "counts"), unit: "counts"},
		"Graphtec":                  {file: graphtec, unit: "MPa", startNs: -4e6},
		"Graphtec by number":        {file: graphtec, column: "CH1", unit: "MPa", startNs: -4e6},
		"Graphtec, padded signs":    {file: swap(graphtec, ",1.5", ",+   1.5", "-2.25", "-  2.25", ",0.125", ",+ 0.125"), unit: "MPa", startNs: -4e6},
		"Graphtec in Japanese":      {file: encode(japanese.ShiftJIS, swap(graphtec, "Number,Date&Time", "番号,日付 時間")), unit: "MPa", startNs: -4e6},
		"Graphtec, microseconds and no row of units": {file: graphtecTitles + "Number,Date,Time,us,CH1,CH2,Alarm\n" + loggerRows(",LLLL",
			"1,2025/12/21,10:00:00,0,", "2,2025/12/21,10:00:00,2000,", "3,2025/12/21,10:00:00,4000,", "4,2025/12/21,10:00:00,6000,"), unit: "MPa"},
		"Kyowa":                      {file: kyowaHeader + seconds, unit: "με"},
		"Kyowa above a row of names": {file: swap(kyowaHeader, `"stress",""`, "stress,speed") + "Time(s),CH1,CH2\n" + seconds, unit: "με"},
		"Kyowa by number":            {file: kyowaHeader + seconds, column: "ch1", unit: "με"},
		"Kyowa in Japanese":          {file: encode(japanese.ShiftJIS, inJapanese+seconds), unit: "με"},
		"Kyowa in milliseconds":      {file: kyowaHeader + loggerRows("", "0,", "2,", "4,", "6,"), unit: "με"},
		"Kyowa with row numbers":     {file: kyowaHeader + loggerRows("", "1,", "2,", "3,", "4,"), unit: "με", warning: "counted at that rate"},
		"Kyowa without a time":       {file: kyowaHeader + loggerRows("", "", "", "", ""), unit: "με"},
		"Kyowa from a spreadsheet":   {file: swap(kyowaHeader+seconds, `"`, "", ",", ";", ".", ","), unit: "με"},
		"Yokogawa":                   {file: yokogawaHeader + loggerRows(",", "-4.0E-03,", "-2.0E-03,", "0.0E+00,", "2.0E-03,"), unit: "V"},
		"Yokogawa without the time":  {file: yokogawaHeader + loggerRows(",", ",", ",", ",", ","), unit: "V"},
		"a start in a title":         {file: "Start time: 12/21/2025 10:00:00.250\n" + clean, startNs: 250e6},
		"Dewesoft's text": {file: "Data info\nFile name: C:\\run.dxd\nStart time: 12/21/2025 10:00:00.000\nNumber of channels: 2\nSample rate: 500\n\nEvents\n" +
			"Event Type\tEvent\tTime\tComment\n1\tstoring started\t0\t\n2\tstoring stopped\t0.008\t\n\nData1\n" + swap(clean, ",", "\t", "time", "Time (s)", "stress", "stress (MPa)"), unit: "MPa"},
		"a date above clock times":  {file: "Started;21.12.2025 10:00:00;;\n" + swap(dated("time", "15:04:05.000", tenOClock), ",", ";")},
		"an interval in a title":    {file: "Date,2025-12-21\nTime,10:00:00\nSampling interval [ms],2\nstress,rpm\n" + loggerRows("", "", "", "", "")},
		"a row of unknown units":    {file: "Start: 2025-12-21T10:00:00Z\ntime,stress,rpm\n,digits,ticks\n" + cleanRows, unit: "digits"},
		"keys above ordinary names": {file: "Start,2025-12-21 10:00:00\nChannel names,see below\nUnit,No. 2\n" + clean},
		"LabVIEW's seconds":         {file: timed("time", "3849156000", "3849156000.002", "3849156000.004", "3849156000.006")},
	}
}()

// calendarNs is the date of the first sample.
func (s series) calendarNs() int64 {
	if s.timesNs[0] > 1e18 {
		return s.timesNs[0]
	}
	return s.OriginNs + s.timesNs[0]
}

func TestLoggersHeadersGiveNamesUnitsRateAndStart(t *testing.T) {
	for name, v := range loggerVariants {
		t.Run(name, func(t *testing.T) {
			if v.column == "" {
				v.column = "stress"
			}
			got := mustLoad(t, v.file, v.column).wantValues(t, 1.5, -2.25, 1234.5, 0.125).wantWarning(t, v.warning)
			got.wantEven(t, got.timesNs[0], 500)
			if got.Unit != v.unit || got.RateHz != 500 || got.calendarNs() != t0+v.startNs {
				t.Errorf("the channel is in %q at %g Hz from %v", got.Unit, got.RateHz, time.Unix(0, got.calendarNs()).UTC())
			}
		})
	}
}

func TestOtherFormatsTellTheirStart(t *testing.T) {
	bext := func(samples uint64) []byte {
		format := pack(little, uint32(16), []uint16{1, 1}, []uint32{1000, 2000}, []uint16{2, 16})
		return pack(little, "RIFF", uint32(0), "WAVEbext", uint32(346), make([]byte, 320), "2025:12:2109-59-00", samples, "fmt ", format, "data", uint32(2), int16(1))
	}
	labVIEWS := float64(t0/1e9 + 2082844800)
	for name, file := range map[string][]byte{
		"TDMS waveform":     tdmsFile(tdmsSegment{objects: []tdmsObject{waveform("b", 1, 1, "wf_start_time", tenOClock)}, data: []byte{1}}),
		"TDMS time channel": tdmsFile(tdmsSegment{objects: []tdmsObject{{name: "b", index: plainIndex(1, 2)}, {name: "Time", index: plainIndex(10, 2)}}, data: pack(little, "ab", labVIEWS, labVIEWS+0.5)}),
		"broadcast WAV":     bext(10 * 3600 * 1000),
		"WAV with no count": []byte(swap(string(bext(0)), "09-59", "10-00")),
		"LVM": []byte("LabVIEW Measurement\t\nX_Columns\tNo\n***End_of_Header***\n\nChannels\t1\nDate\t2025/12/21\nTime\t09:59:58,5\nX0\t1,5\nDelta_X\t0,001\n" +
			"***End_of_Header***\nX_Value\tb\n\t1\n"),
		"catman": []byte("HBM_CATMAN_DATAFILE_40\n\n2026-01-05\n11:24\nCHANNELS: 2\nSEPARATOR: 9\nMAXLINES: 2\n\nb CH=1\tc CH=2\nkN\tmm\n" +
			"T0 =21.12.25 10:00:00\tT0 =21.12.25 10:00:00\ndt =20 ms\tdt =20 ms\n\n1\t2\n3\t4\n"),
		"UFF": []byte("    -1\n    58\nb\nNONE\n21-Dec-25 10:00:00\nNONE\nNONE\n    1\n2 1 1 0.0 1.00000E-03\n17\n0\n0\n0\n 1.0\n    -1\n"),
	} {
		if got := mustLoad(t, file, "1"); got.calendarNs() != t0 {
			t.Errorf("%s starts at %v", name, time.Unix(0, got.calendarNs()).UTC())
		}
		if got, _ := load(file, Options{StartTimes: "ignore"}, "1", Selection{}); got.OriginNs != 0 {
			t.Errorf("%s keeps its start, although that is to be ignored", name)
		}
	}
	if got := mustLoad(t, "Date: 2025-12-21 10:00\n"+clean, "stress"); got.OriginNs != 0 {
		t.Error("a time to the minute is taken for a start")
	}
}

// mergedTable has a row for each stamp of two signals. The value of a sample is its number.
func mergedTable(lengthUs int, stepsUs, startsUs [2]int, skip func(signal, n int) bool) string {
	var text strings.Builder
	text.WriteString("timestamps,a,b\n")
	for next := startsUs; min(next[0], next[1]) < lengthUs; {
		nowUs := min(next[0], next[1])
		var cells [2]string
		for i := range cells {
			if n := (nowUs - startsUs[i]) / stepsUs[i]; next[i] == nowUs {
				if next[i] += stepsUs[i]; skip == nil || !skip(i, n) {
					cells[i] = fmt.Sprint(n)
				}
			}
		}
		fmt.Fprintf(&text, "%.6f,%s,%s\n", float64(nowUs)/1e6, cells[0], cells[1])
	}
	return text.String()
}

func TestEachSignalOnAMergedTimeBaseKeepsItsOwnStamps(t *testing.T) {
	for name, c := range map[string]struct {
		lengthUs          int
		stepsUs, startsUs [2]int
	}{
		"a slow signal between the rows": {4e6, [2]int{5000, 100e3}, [2]int{0, 1300}},
		"two that take turns":            {4e6, [2]int{10e3, 10e3}, [2]int{0, 5000}},
		"two rates that sometimes meet":  {4e6, [2]int{4000, 2500}, [2]int{0, 0}},
		"a slow signal that starts late": {8e6, [2]int{200, 1e6}, [2]int{0, 4000100}},
		"a fast signal that starts late": {4e6, [2]int{1000, 100e3}, [2]int{2000500, 0}},
	} {
		file := mergedTable(c.lengthUs, c.stepsUs, c.startsUs, nil)
		for i, column := range []string{"a", "b"} {
			got := mustLoad(t, file, column)
			if want := (c.lengthUs - c.startsUs[i] + c.stepsUs[i] - 1) / c.stepsUs[i]; len(got.values) != want || got.RateHz != 1e6/float64(c.stepsUs[i]) {
				t.Fatalf("%s: %s has %d samples at %g Hz, want %d", name, column, len(got.values), got.RateHz, want)
			}
			for n, v := range got.values {
				if v != float64(n) || got.timesNs[n] != int64(c.startsUs[i]+n*c.stepsUs[i])*1e3 {
					t.Fatalf("%s: sample %d of %s is %g at %d ns", name, n, column, v, got.timesNs[n])
				}
			}
		}
	}
}

func TestLostSamplesAreNotTakenForAMergedTimeBase(t *testing.T) {
	lost := func(signal, n int) bool { return signal == 0 && n%100 == 50 }
	plain := mustLoad(t, mergedTable(2e6, [2]int{5000, 5000}, [2]int{}, lost), "a").wantWarning(t, "")
	if len(plain.values) != 400 || !math.IsNaN(plain.values[50]) {
		t.Errorf("%d samples, and the lost one is %g", len(plain.values), plain.values[50])
	}
	// On a merged time base, a lost sample leaves a gap.
	merged := mustLoad(t, mergedTable(2e6, [2]int{5000, 100e3}, [2]int{0, 1300}, lost), "a")
	if len(merged.values) != 396 || merged.timesNs[50]-merged.timesNs[49] != 10e6 {
		t.Errorf("%d samples, and a step of %d ns over the lost one", len(merged.values), merged.timesNs[50]-merged.timesNs[49])
	}
}
