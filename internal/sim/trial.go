package sim

import (
	"cmp"
	_ "embed"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/format/csvout"
)

var (
	//go:embed trial_vessel.yaml
	trialVesselYAML []byte
	//go:embed trial.yaml
	trialYAML []byte
)

// The amplifier of the simulated sea trial. The files that it writes give none of these away.
const (
	TrialMVPerVPerVolt = 0.2463
	TrialZeroVolts     = 0.412
	TrialDriftVolts    = 0.006 // between the two zero records
	trialNoiseVolts    = 0.003
	trialColumn        = "bridge [V]"
)

// TrialRun is one run of the simulated sea trial. Its times agree with trial.yaml.
type TrialRun struct {
	Name    string
	Options Options
}

// TrialRuns lists the runs, under the names of their files.
func TrialRuns() []TrialRun {
	steps := From(35).Hold(30)
	for _, step := range []struct{ rpm, rampS, holdS float64 }{{41, 10, 30}, {47, 10, 50}, {59, 12, 50}, {70, 20, 60}, {80, 20, 30}, {90, 20, 30}, {100, 20, 30}} {
		steps = steps.Ramp(step.rpm, step.rampS).Hold(step.holdS)
	}
	radio := Span{240, 250}
	return []TrialRun{
		{"steps", Options{Programme: steps, Faults: []Fault{{Kind: Spikes, Span: radio}, {Kind: Clipping, Span: radio}}}},
		{"sweep", Options{Programme: From(100).Hold(5).Ramp(62, 130).Ramp(44, 150).Ramp(35, 40).Hold(5)}},
		{"passage", Options{Programme: From(42).Hold(20).Ramp(66, 15).Hold(30).Ramp(42, 15).Hold(25)}},
		{"misfire", Options{Programme: From(64).Hold(50).Ramp(72, 15).Hold(30).Ramp(80, 15).Hold(30), Misfire: Span{3, math.Inf(1)}}},
		{"astern", Options{Programme: From(40).Hold(20).Ramp(0, 15).Hold(8).Ramp(-40, 12).Hold(35)}},
	}
}

// TrialShip returns the ship of the simulated sea trial, ready to run a programme. Its gauge gives volts.
func TrialShip(o Options) (*Ship, error) {
	v, err := config.Parse("vessel.yaml", trialVesselYAML)
	if err != nil {
		return nil, err
	}
	section := &v.Shafts[0].Sections[0]
	section.Sensor.Column, section.Sensor.Scale, section.Sensor.Zero = trialColumn, TrialMVPerVPerVolt, TrialZeroVolts
	o.Physics, o.PeakMPa, o.NoiseMPa = cmp.Or(o.Physics, &Physics{}), 70, trialNoiseVolts*TrialMVPerVPerVolt/unitsPerMPa(section)
	return New(v, o)
}

// WriteTrial writes a whole sea trial into a folder: vessel.yaml, trial.yaml, the records for calibration and
// the runs. It returns the recordings' paths and the length of the runs.
func WriteTrial(dir string, seed uint64) (paths []string, seconds float64, err error) {
	// A resistor Rs across one of four arms of Rg unbalances the bridge by Rg/(4·Rs + 2·Rg).
	const shuntVolts = 1000 * 350 / (4*174650 + 2*350.0) / TrialMVPerVPerVolt
	rng := rand.New(rand.NewPCG(seed, 0))
	for _, record := range []struct {
		name             string
		volts, stepVolts float64
	}{{"zero-before.csv", TrialZeroVolts, 0}, {"shunt.csv", TrialZeroVolts, shuntVolts}, {"zero-after.csv", TrialZeroVolts + TrialDriftVolts, 0}} {
		paths = append(paths, filepath.Join(dir, record.name))
		err = errors.Join(err, writeAtRest(paths[len(paths)-1], record.volts, record.stepVolts, rng))
	}
	for _, run := range TrialRuns() {
		run.Options.Seed = seed // it also sets the strength of each cylinder
		ship, shipErr := TrialShip(run.Options)
		if err = errors.Join(err, shipErr); err != nil {
			return nil, 0, err
		}
		tables := ship.tables()
		tables[0].name, tables[1].name = run.Name+".csv", run.Name+"-pulses.csv"
		written, writeErr := ship.writeTables(dir, tables)
		paths, seconds, err = append(paths, written...), seconds+ship.Duration().Seconds(), writeErr
	}
	return paths, seconds, errors.Join(err,
		os.WriteFile(filepath.Join(dir, "vessel.yaml"), trialVesselYAML, 0o644), os.WriteFile(filepath.Join(dir, "trial.yaml"), trialYAML, 0o644))
}

// writeAtRest writes 30 s of the bridge on a stopped shaft. The middle third is higher by a step.
func writeAtRest(path string, volts, stepVolts float64, rng *rand.Rand) error {
	const rateHz, samples = 100, 3000
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out := csvout.New(file)
	out.Header("time", trialColumn)
	for i := range samples {
		reading := volts + trialNoiseVolts*rng.NormFloat64()
		if i >= samples/3 && i < 2*samples/3 {
			reading += stepVolts
		}
		out.Float(float64(i)/rateHz, significant(reading)).EndRow()
	}
	return errors.Join(out.Flush(), file.Close())
}
