package config

import (
	"strings"
	"testing"
)

const modelVessel = `shafts:
  - id: main
    rated_rpm: 100
    sections:
      - {id: fast, kind: thrust, speed_ratio: 1, outer_diameter_mm: 200, material: {tensile_mpa: 600}}
      - {id: slow, kind: propeller, outer_diameter_mm: 400, speed_ratio: 0.25, material: {tensile_mpa: 600}}
    model:
      masses: [{id: a, inertia_kgm2: 40}, {id: b, inertia_kgm2: 30}, {id: c, inertia_kgm2: 900, speed_ratio: 0.25}]
      springs:
        - {from: a, to: b, stiffness_nm_rad: 1.9e+7, section: fast}
        - {from: b, to: c, stiffness_nm_rad: 2.5e+7, sections: [slow]}
`

func TestSpringTurnsWithItsSection(t *testing.T) {
	v, err := Parse("v.yaml", []byte(modelVessel))
	if err != nil {
		t.Fatal(err)
	}
	m := v.Shafts[0].Model
	if m.SpringOf("fast") != 0 || m.SpringOf("slow") != 1 || m.SpringOf("other") != -1 || m.Springs[1].SpeedRatio != 0.25 {
		t.Errorf("springs %+v", m.Springs)
	}
}

func TestModelMistakes(t *testing.T) {
	for _, tc := range [][3]string{
		{"to: c", "to: d", `v.yaml:11: shafts[0].model.springs[1].to is "d"`},
		{"to: c", "to: b", "the same mass"},
		{"id: b, inertia_kgm2: 30", "id: b", "masses[1].inertia_kgm2 is missing"},
		{"[slow]", "[aft]", `names "aft"`},
		{"[slow]", "[fast]", "a second time"},
		{"sections: [slow]", "speed_ratio: 1, sections: [slow]", "write the same for both"},
	} {
		if _, err := Parse("v.yaml", []byte(strings.Replace(modelVessel, tc[0], tc[1], 1))); err == nil || !strings.Contains(err.Error(), tc[2]) {
			t.Errorf("with %s: error %v, want %q", tc[1], err, tc[2])
		}
	}
}
