package plant_test

import (
	"math"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/plant"
)

// The modes of this ferry are at 5.58 and 20.4 Hz. The propeller swings in the first, and the gear in the second.
const ferry = `shafts:
  - id: main
    model:
      masses: [{id: engine, inertia_kgm2: 520}, {id: gear, inertia_kgm2: 45}, {id: propeller, inertia_kgm2: 4200, speed_ratio: 0.2, propeller: true}]
      springs: [{from: engine, to: gear, stiffness_nm_rad: 4.5e+5}, {from: gear, to: propeller, stiffness_nm_rad: 6.0e+6, speed_ratio: 0.2}]
`

func TestATunedModelFollowsHolzerFromTheFreeEnd(t *testing.T) {
	v, err := config.Parse("v.yaml", []byte(ferry))
	if err != nil {
		t.Fatal(err)
	}
	sh, measuredHz := &v.Shafts[0], []float64{5.4, 21.5}
	model, err := plant.InferenceModel(sh, measuredHz)
	if err != nil {
		t.Fatal(err)
	}
	for i, mode := range model.Modes() {
		got, want := mode.TorqueNm[0]/mode.Shape[0], 520*math.Pow(2*math.Pi*measuredHz[i], 2)
		if math.Abs(got/want-1) > 1e-4 {
			t.Errorf("mode %d: %g N·m per radian of the engine, want %g", i+1, got, want)
		}
	}
	if sh.Model.Masses[2].InertiaKgM2 != 4200 || sh.Model.Springs[0].StiffnessNmRad != 4.5e5 {
		t.Error("the tuning changed the vessel's own model")
	}
	for _, bad := range [][]float64{{324}, {5.4, 5.5}} {
		if _, err := plant.InferenceModel(sh, bad); err == nil || !strings.Contains(err.Error(), "measured_hz") {
			t.Errorf("%v: error %v, want one that names measured_hz", bad, err)
		}
	}
}
