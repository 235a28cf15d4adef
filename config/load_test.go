package config_test

import (
	"encoding/json"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

const plainVessel = `vessel: {id: 010, name: MV Åland}
shafts:
  - id: main
    rated_rpm: 100
    engine: {strokes: 2, cylinders: 6}
    barred_ranges:
      - {from_rpm: 48.5, to_rpm: 58, max_dwell: 45s}
    speed: {kind: pulses, pulses_per_rev: 60, topic: a/speed}
    sections:
      - id: line
        kind: intermediate
        feature: integral_flange
        outer_diameter_mm: 450
        inner_diameter_mm: 100.5
        material: {steel: carbon, tensile_mpa: 600}
        sensor: {unit: MPa, column: 2}
`

func TestValuesAndDefaults(t *testing.T) {
	v, err := config.Parse("ship/v.yaml", []byte(plainVessel))
	if err != nil {
		t.Fatal(err)
	}
	sh := v.Shafts[0]
	if v.Identity.ID != "010" || v.Rules != "iacs" || v.Path("data") != v.DataDir || !strings.HasPrefix(v.DataDir, "ship") ||
		sh.WindowCycles != 4 || sh.TrendInterval != time.Second || sh.BarredRanges[0].MaxDwell != 45*time.Second ||
		sh.Sections[0].Sensor.Column != "2" || sh.Sections[0].Sensor.Scale != 1 || sh.Sections[0].InnerDiameterMM != 100.5 {
		t.Errorf("%+v", v)
	}
}

func TestTheReferenceVesselFileLoads(t *testing.T) {
	text, err := os.ReadFile(testenv.Shared(t, "interface.md"))
	if err != nil {
		t.Fatal(err)
	}
	v, err := config.Parse("v.yaml", regexp.MustCompile("(?s)```yaml\n(.*?)```").FindSubmatch(text)[1])
	if err != nil || v.Shafts[0].Bearings[0].ID != "intermediate_bearing" {
		t.Fatal(err)
	}
}

func TestEachMistakeGetsItsLineKeyAndRemedy(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"rated_rpm: 100", "rated_rmp: 100", "v.yaml:4: shafts[0].rated_rmp is not a key here; write rated_rpm"},
		{"outer_diameter_mm", "outer_diameter", ":13: shafts[0].sections[0].outer_diameter is not a key here; write outer_diameter_mm"},
		{"rated_rpm: 100", "rated_rpm: 100\n    colour:", ":5: shafts[0].colour is not a key here"},
		{"rated_rpm: 100", "rated_rpm: 100\n    rated_rpm: 90", ":5: shafts[0].rated_rpm is already on line 4"},
		{"rated_rpm: 100", "rated_rpm: .nan", ":4: shafts[0].rated_rpm is \".nan\"; write a number"},
		{"rated_rpm: 100", "rated_rpm: 100 rpm", "write the number alone, such as 100"},
		{"rated_rpm: 100", "rated_rpm: -100", "write a value above 0"},
		{"cylinders: 6", "cylinders: 2.9", ":5: shafts[0].engine.cylinders is 2.9; write a whole number"},
		{"strokes: 2", "strokes: 3", "write 2 or 4"},
		{"45s", "45", ":7: shafts[0].barred_ranges[0].max_dwell is \"45\"; write a time with its unit"},
		{"to_rpm: 58", "to_rpm: 40", "write the lower edge first"},
		{"100.5", "450", ":14: shafts[0].sections[0].inner_diameter_mm is 450; write a bore below the outer diameter"},
		{"outer_diameter_mm: 450", "outer_diameter_mm: 0.45", "write the diameter in millimetres"},
		{"unit: MPa, ", "", ":16: shafts[0].sections[0].sensor.unit is missing; write MPa"},
		{"unit: MPa", "unit: mV/V", "gauge_factor is missing"},
		{"pulses_per_rev: 60, ", "", "pulses_per_rev is missing"},
		{"a/speed", "a/+", "no wildcard"},
		{"id: line", "id: speed", "id is \"speed\""},
		{"100.5", "100,5", ":14: shafts[0].sections[0].inner_diameter_mm is 100,5, with a decimal comma"},
		{"48.5", "48,5", ":7: shafts[0].barred_ranges[0].from_rpm is 48,5, with a decimal comma"},
		{"    rated_rpm", "\trated_rpm", "v.yaml:4: the line is indented with a tab"},
		{"cylinders: 6}", "cylinders: 6", "not valid YAML"},
		{plainVessel, "", "the file is empty"},
	} {
		_, err := config.Parse("v.yaml", []byte(strings.Replace(plainVessel, c.old, c.new, 1)))
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("with %q: %v\nwant one line with %q", c.new, err, c.want)
		}
	}
}

func TestAllMistakesComeAtOnce(t *testing.T) {
	text := strings.NewReplacer("rated_rpm", "ratedrpm", "strokes: 2", "strokes: two", "100.5", "500", "MPa", "psi").Replace(plainVessel)
	_, err := config.Parse("v.yaml", []byte(text))
	if err == nil || !regexp.MustCompile(`^v.yaml:4: .*\nv.yaml:5: .*\nv.yaml:14: .*\nv.yaml:16: .*$`).MatchString(err.Error()) {
		t.Errorf("%v\nwant lines 4, 5, 14 and 16", err)
	}
}

func TestTheFileSurvivesNotepad(t *testing.T) {
	asJSON := func(text string) string {
		v, err := config.Parse("v.yaml", []byte(text))
		if err != nil {
			return err.Error()
		}
		out, _ := json.Marshal(v)
		return string(out)
	}
	crlf := strings.ReplaceAll(plainVessel, "\n", "\r\n")
	utf16 := func(order unicode.Endianness, bom unicode.BOMPolicy) string {
		text, _ := unicode.UTF16(order, bom).NewEncoder().String(crlf)
		return text
	}
	for name, text := range map[string]string{
		"CRLF": crlf, "BOM": "\ufeff" + crlf, "UTF-16": utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16 big-endian": utf16(unicode.BigEndian, unicode.UseBOM), "UTF-16 without a BOM": utf16(unicode.LittleEndian, unicode.IgnoreBOM),
	} {
		if got, want := asJSON(text), asJSON(plainVessel); got != want || !strings.Contains(got, "Åland") {
			t.Errorf("%s: %s", name, got)
		}
	}
	if ansi, _ := charmap.Windows1252.NewEncoder().String(crlf); !strings.Contains(asJSON(ansi), "v.yaml:1: a character here is in a Windows code page") {
		t.Errorf("a code page: %s", asJSON(ansi))
	}
}

func TestAliasesCannotExpandWithoutEnd(t *testing.T) {
	many := func(alias string) string { return strings.Repeat(", *"+alias, 999) }
	text := "shafts: [&s {id: a, sections: [&c {id: b, approved_limits: {points: [&p {rpm: 1}" + many("p") + "]}}" + many("c") + "]}" + many("s") + "]"
	if _, err := config.Parse("v.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), "fewer aliases") {
		t.Errorf("%.300v", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(plainVessel))
	for _, path := range []string{"../examples/rules/vessel.yaml", "../examples/fatigue/crankshaft.yaml", "../cmd/shaftwatch/vessel.yaml"} {
		text, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if _, err := config.Parse("v.yaml", text); err != nil && !strings.HasPrefix(err.Error(), "v.yaml:") {
			t.Errorf("the error names no file: %v", err)
		}
	})
}
