package config

import (
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/fatigue"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/format/specimenlog"
	"github.com/shaftwatch/shaftwatch/internal/format/unit"
)

// StaircaseSeries is a series of fatigue tests: the results in File, then those that arrive on Topic.
type StaircaseSeries struct {
	place
	ID           string  `mapstructure:"id"`
	File         string  `mapstructure:"file"`
	Topic        string  `mapstructure:"topic"`
	Modified     bool    `mapstructure:"modified"`
	Step         float64 `mapstructure:"step"` // from the levels unless given
	Unit         string  `mapstructure:"unit"`
	RunoutCycles float64 `mapstructure:"runout_cycles"`
	// Tests are the results in File, read when the vessel file is loaded.
	Tests []fatigue.Test `mapstructure:"-"`
	// measure is such as "range", where File's heading says that its levels are no amplitudes.
	measure string
}

// SteelTests is the evidence that ClassNK asks for a high-strength intermediate shaft.
type SteelTests struct {
	Torsion    []TorsionTest `mapstructure:"torsion"`
	Inclusions Inclusions    `mapstructure:"inclusions"`
}

// TorsionTest is the outcome of reversed-torsion tests on one shape of specimen. Each strength
// is a number, or the fatigue strength of a staircase series.
type TorsionTest struct {
	ID              string  `mapstructure:"id"`
	Concentration   float64 `mapstructure:"concentration"` // 1 for unnotched specimens
	DiameterMM      float64 `mapstructure:"diameter_mm"`
	HighCycleMPa    float64 `mapstructure:"high_cycle_mpa"`
	HighCycleSeries string  `mapstructure:"high_cycle_series"`
	LowCycleMPa     float64 `mapstructure:"low_cycle_mpa"`
	LowCycleSeries  string  `mapstructure:"low_cycle_series"`
}

// Inclusions holds the indices of ISO 4967, method A; nil where a group was not rated.
type Inclusions struct {
	AFine  *float64 `mapstructure:"a_fine"`
	AThick *float64 `mapstructure:"a_thick"`
	BFine  *float64 `mapstructure:"b_fine"`
	BThick *float64 `mapstructure:"b_thick"`
	CFine  *float64 `mapstructure:"c_fine"`
	CThick *float64 `mapstructure:"c_thick"`
	DFine  *float64 `mapstructure:"d_fine"`
	DThick *float64 `mapstructure:"d_thick"`
	DS     *float64 `mapstructure:"ds"`
}

// Series returns the staircase series with an id, or nil.
func (v *Vessel) Series(id string) *StaircaseSeries {
	if i := slices.IndexFunc(v.StaircaseSeries, func(s StaircaseSeries) bool { return s.ID == id }); i >= 0 {
		return &v.StaircaseSeries[i]
	}
	return nil
}

func (v *Vessel) checkSeries(c checker) {
	seen, topics := ids{}, map[string]bool{}
	for i := range v.StaircaseSeries {
		s, sc := &v.StaircaseSeries[i], c.item("staircase_series", i)
		seen.add(sc, s.ID)
		s.check(sc, v)
		if s.Topic != "" && topics[s.Topic] {
			sc.errorf("topic", "is that of another series; give each its own")
		}
		topics[s.Topic] = true
	}
}

func (s *StaircaseSeries) check(c checker, v *Vessel) {
	s.place = c.place
	if !c.has("file") {
		c.required("topic", "the MQTT topic of the results, or file for a table of them, or both")
	}
	c.topic("topic", s.Topic)
	c.positive("step", s.Step)
	c.between("runout_cycles", s.RunoutCycles, 2, 1e12)
	if s.File = v.Path(s.File); s.File != "" {
		s.read(c, v.Recording)
	}
	orDefault(&s.Unit, "MPa")
}

func (s *StaircaseSeries) read(c checker, r Recording) {
	log, err := specimenlog.Read(s.File, ingest.Options{Decimal: r.Decimal, Encoding: r.Encoding}, s.RunoutCycles)
	if err != nil {
		c.errorf("file", "cannot be read: %v", err)
	}
	if s.Unit != "" && log.Unit != "" && !sameUnit(s.Unit, log.Unit) {
		c.errorf("unit", "is %s, but the file's levels are in %s", s.Unit, log.Unit)
	}
	s.Tests, s.measure = log.Tests, log.Measure
	orDefault(&s.Unit, log.Unit)
}

func sameUnit(a, b string) bool {
	first, known := unit.Parse(a)
	second, _ := unit.Parse(b)
	return a == b || known && first == second
}

func (c checker) seriesInMPa(key, id string, v *Vessel) {
	switch s := v.Series(id); {
	case !c.has(key):
	case s == nil:
		c.errorf(key, "is %q; write the id of an item of staircase_series", id)
	case !sameUnit(s.Unit, "MPa"):
		c.errorf(key, "names a series in %s; a strength needs one in MPa", s.Unit)
	case s.measure != "":
		c.errorf(key, "names a series whose levels are headed %q; a strength needs amplitudes, so give the file a column of them", s.measure)
	}
}

func (s *SteelTests) check(c checker, v *Vessel, tensileMPa float64) {
	if tensileMPa <= 800 || tensileMPa >= 950 {
		c.errorf("", "is for steels above 800 and below 950 MPa (ClassNK Annex 6.2.2), and tensile_mpa is %g", tensileMPa)
	}
	seen := ids{}
	for i, t := range s.Torsion {
		tc := c.item("torsion", i)
		seen.add(tc, t.ID)
		tc.required("concentration", "the specimens' stress concentration factor; 1 if they have no notch")
		tc.between("concentration", t.Concentration, 1, 10)
		tc.requiredPositive("diameter_mm", t.DiameterMM, "the specimens' diameter, such as 10")
		tc.either("high_cycle_mpa", "high_cycle_series", "the high-cycle strength τC1")
		if tc.has("low_cycle_series") {
			tc.either("low_cycle_mpa", "low_cycle_series", "")
		}
		tc.positive("high_cycle_mpa", t.HighCycleMPa)
		tc.positive("low_cycle_mpa", t.LowCycleMPa)
		tc.seriesInMPa("high_cycle_series", t.HighCycleSeries, v)
		tc.seriesInMPa("low_cycle_series", t.LowCycleSeries, v)
	}
	n := s.Inclusions
	for key, index := range map[string]*float64{"a_fine": n.AFine, "a_thick": n.AThick, "b_fine": n.BFine, "b_thick": n.BThick,
		"c_fine": n.CFine, "c_thick": n.CThick, "d_fine": n.DFine, "d_thick": n.DThick, "ds": n.DS} {
		if index != nil {
			c.at("inclusions").between(key, *index, 0, 5)
		}
	}
}
