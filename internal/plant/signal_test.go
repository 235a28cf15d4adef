package plant

import (
	"slices"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
)

func TestCheckUnit(t *testing.T) {
	for _, c := range []struct {
		file, vessel string
		scale        float64
		want         string
	}{
		{"", "MPa", 1, ""}, {"counts", "MPa", 1, ""}, {"N/mm²", "MPa", 1, ""}, {"kN·m", "kNm", -1, ""}, {"1/min", "rpm", 1, ""},
		{"µm/m", "gauge_microstrain", 1, ""}, {"µε", "shear_microstrain", 1, ""}, {"V", "", 1, ""},
		{"V", "MPa", 12.5, ""}, {"kNm", "Nm", 1020, ""}, {"Hz", "rpm", 60, ""},
		{"kNm", "Nm", 1, "is in kNm, but the vessel file says Nm: correct the unit there, or convert with a scale of 1000"},
		{"kNm", "Nm", 1.02, "scale of 1000"},
		{"kgf/cm2", "bar", 1, "scale of 0.980665"},
		{"rad", "deg", -1, "scale of 57.2958"},
		{"strain", "gauge_microstrain", 1, "scale of 1e+06"},
		{"kNm", "MPa", 1, "scale in MPa per kNm"},
		{"kNm", "MPa", 1.02, "scale in MPa per kNm"},
		{"Volts", "mV/V", -1, "is in Volts"},
	} {
		err := CheckUnit(ingest.Channel{Name: "x", Unit: c.file}, c.vessel, c.scale)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s as %s × %g: got %v, want %q", c.file, c.vessel, c.scale, err, c.want)
		}
	}
}

func TestVesselFileKeysReachTheDecoder(t *testing.T) {
	for signal, payload := range map[string]string{
		`rate_hz: 2, payload: {value_path: a.b, time_path: ms, time_unit: ms, stamp: last, sentinels: [9]}`: `{"ms":2500,"a":{"b":[1,2]}}`,
		`rate_hz: 2, format: packed, payload: {sample_type: int16, byte_order: big, header_bytes: 5, channels: 2, channel: 2,
		  time_type: uint32, time_offset: 1}`: "x\x00\x00\x00\x02" + "\x00\x07\x00\x01\x00\x07\x00\x02",
		`rate_hz: 2, format: sparkplug, payload: {alias: 0, sample_type: int16}`: "\x08\xd0\x0f\x12\x09\x10\x00\x82\x01\x04\x01\x00\x02\x00",
	} {
		v, err := config.Parse("v.yaml", []byte(`shafts: [{id: main, rated_rpm: 100, speed: {kind: rpm, topic: a, `+strings.ReplaceAll(signal, "\t", " ")+`}}]`))
		if err != nil {
			t.Fatal(err)
		}
		d, err := ingest.NewDecoder(PayloadFormat(&v.Shafts[0].Speed.Signal, false))
		if err != nil {
			t.Fatal(err)
		}
		if b, err := d.Decode([]byte(payload), 0); err != nil || b.StartNs != 2e9 || b.RateHz != 2 || !slices.Equal(b.Values, []float64{1, 2}) {
			t.Errorf("%s: got %+v, %v", signal, b, err)
		}
	}
}
