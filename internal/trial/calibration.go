package trial

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/format/unit"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/report"
	"github.com/shaftwatch/shaftwatch/internal/signal/bridge"
	"github.com/shaftwatch/shaftwatch/internal/trial/feed"
)

// These shares of the stress at the rated torque get a warning. They are the project's choice.
const (
	mostDriftShare   = 0.01
	mostScatterShare = 0.03 // a zero record that scatters more was probably not taken at rest
	usualRatedMPa    = 40   // stands in where the rated power is not given
)

// Calibration is what a trial's records say of one sensor. Its readings are in the recording's raw units.
type Calibration struct {
	Shaft   string  `json:"shaft"`
	Section string  `json:"section"`
	Zero    float64 `json:"zero"`
	// ZeroDrift is the last zero less the first; nil without two zero records.
	ZeroDrift *float64 `json:"zero_drift"`
	// ShuntStep is the change that the resistor gave; nil without a shunt record.
	ShuntStep *float64 `json:"shunt_step"`
	// Scale is in the sensor's Unit for each raw unit.
	Scale     float64 `json:"scale"`
	Unit      string  `json:"unit"`
	MPaPerRaw float64 `json:"mpa_per_raw"`

	zeros    []zeroReading
	rest     bridge.Average // in the shunt record
	zeroFrom string         // where the zero comes from, in words
	sensor   *config.Sensor
	ratedMPa float64 // 0 if it is unknown
	warnings []string

	shearModulusGPa float64
}

type zeroReading struct {
	bridge.Average
	file string
}

// Calibrated returns a copy of the vessel whose sensors have the zero and the scale of a trial's records,
// and the figures of each sensor. The list is empty for a trial without such records.
func Calibrated(ctx context.Context, given *config.Vessel, t *config.Trial) (*config.Vessel, []Calibration, error) {
	if len(t.Zero) == 0 && t.Shunt == nil {
		return given, nil, nil
	}
	v := *given
	v.Shafts = slices.Clone(v.Shafts)
	c := calibrator{ctx: ctx, trial: t, options: plant.ReadOptions(given), used: map[*config.TrialRecord]bool{}}
	var sheet []Calibration
	for i := range v.Shafts {
		sh := &v.Shafts[i]
		sh.Sections = slices.Clone(sh.Sections)
		for j := range sh.Sections {
			if s := &sh.Sections[j]; s.Sensor != nil {
				s.Sensor = new(*s.Sensor)
				sheet = append(sheet, c.calibrate(sh, s))
			}
		}
	}
	for i := range t.Zero {
		if !c.used[&t.Zero[i]] {
			c.refuse(t.Zero[i].Errorf("file", "has the column of no sensor in the vessel file; `shaftwatch inspect` lists the columns that it has"))
		}
	}
	if t.Shunt != nil && !c.used[&t.Shunt.TrialRecord] {
		c.refuse(t.Shunt.Errorf("file", "has the column of no bridge; give the sensor unit: mV/V and its gauge_factor in the vessel file, and check its column"))
	}
	return &v, sheet, errors.Join(c.mistakes...)
}

type calibrator struct {
	ctx      context.Context
	trial    *config.Trial
	options  ingest.Options
	used     map[*config.TrialRecord]bool
	mistakes []error
}

func (c *calibrator) refuse(err error) {
	if !slices.ContainsFunc(c.mistakes, func(known error) bool { return known.Error() == err.Error() }) {
		c.mistakes = append(c.mistakes, err)
	}
}

// read returns a sensor's readings in a record, or nil if it has none.
func (c *calibrator) read(record *config.TrialRecord, s *config.Section) []bridge.Average {
	readings, clock, err := feed.Readings(c.ctx, c.trial.Path(record.File), s.ID, &s.Sensor.Signal, record.TimeRange, c.options)
	if errors.Is(err, ingest.ErrNoColumn) {
		return nil
	}
	c.used[record] = true
	switch key, outside := liesOutside(record.TimeRange, clock); {
	case err != nil:
		c.refuse(record.Errorf("file", "cannot be read: %v", err))
	case outside:
		c.refuse(record.Errorf(key+"_s", "leaves nothing of the record, which %s; write a time inside it", extent(clock)))
	case merged(readings).Count == 0:
		c.refuse(record.Errorf("file", "has no reading of %s at those times; choose other times, or another record", s.ID))
	default:
		return readings
	}
	return nil
}

func merged(readings []bridge.Average) (all bridge.Average) {
	for _, slice := range readings {
		all.Merge(slice)
	}
	return all
}

// calibrate changes a section's sensor, and returns its figures.
func (c *calibrator) calibrate(sh *config.Shaft, s *config.Section) Calibration {
	sensor := s.Sensor
	found := Calibration{Shaft: sh.ID, Section: s.ID, Unit: sensor.Unit, Zero: sensor.Zero, zeroFrom: "the vessel file", sensor: sensor, ratedMPa: plant.RatedStressMPa(sh, s)}
	found.shearModulusGPa = s.Material.ShearModulusGPa
	for i := range c.trial.Zero {
		if readings := c.read(&c.trial.Zero[i], s); readings != nil {
			found.zeros = append(found.zeros, zeroReading{merged(readings), c.trial.Zero[i].File})
		}
	}
	c.findStep(&found, s)
	c.checkUnits(s)
	switch n := len(found.zeros); {
	case n > 0:
		found.Zero, found.zeroFrom, sensor.Offset = found.zeros[0].Mean, found.zeros[0].file, 0
		if n > 1 {
			found.ZeroDrift = new(found.zeros[n-1].Mean - found.Zero)
		}
	case found.ShuntStep != nil && sensor.Zero == 0 && sensor.Offset == 0:
		found.Zero, found.zeroFrom = found.rest.Mean, "the shunt record, at rest"
	case len(c.trial.Zero) > 0:
		found.warn("no zero record has its column, so it keeps the vessel file's zero")
	}
	// The scale is the distance of the shunt's reading from the zero, so the reading moves with the zero.
	if shunt := c.trial.Shunt; found.ShuntStep != nil {
		sensor.Scale, sensor.Shunt = 1, &config.Shunt{ResistorOhm: shunt.ResistorOhm, GaugeOhm: shunt.GaugeOhm, Reading: found.Zero + *found.ShuntStep}
	} else if sensor.Shunt != nil {
		sensor.Shunt = new(*sensor.Shunt)
		sensor.Shunt.Reading += found.Zero - sensor.Zero
	}
	sensor.Zero = found.Zero
	found.Scale, found.MPaPerRaw = plant.SensorScale(sensor), plant.Calibrate(s).Scale
	found.warnOfZeros()
	return found
}

func (c *calibrator) findStep(found *Calibration, s *config.Section) {
	shunt, sensor := c.trial.Shunt, s.Sensor
	if shunt == nil || sensor.GaugeFactor == 0 || sensor.Unit != "mV/V" && sensor.Unit != "gauge_microstrain" {
		return
	}
	readings := c.read(&shunt.TrialRecord, s)
	if readings == nil {
		found.warn("the shunt record does not have its column, so it keeps the vessel file's scale")
		return
	}
	rest, step, err := bridge.FindStep(readings)
	all := merged(readings)
	switch {
	case err != nil:
		c.refuse(shunt.Errorf("file", "cannot calibrate %s: %v; record a few seconds at rest and a few with the resistor switched in, "+
			"or choose such a stretch with from_s and to_s", s.ID, err))
	case sensor.RawMin != nil && all.Min <= *sensor.RawMin || sensor.RawMax != nil && all.Max >= *sensor.RawMax:
		c.refuse(shunt.Errorf("file", "cannot calibrate %s: the reading reaches the end of the instrument's range; repeat it with a larger resistor", s.ID))
	default:
		found.rest, found.ShuntStep = rest, &step
	}
}

// checkUnits refuses files that give a sensor's column in different units, as one calibration cannot hold for both.
func (c *calibrator) checkUnits(s *config.Section) {
	var firstFile, firstUnit string
	check := func(name, key string, errorf func(key, format string, args ...any) error) {
		r, err := ingest.Open(c.trial.Path(name), c.options)
		if err != nil {
			return // it is reported where the file is read
		}
		defer r.Close()
		channel, err := r.Find(cmp.Or(s.Sensor.Column, s.ID))
		if err != nil {
			return
		}
		written := r.Channels()[channel].Unit
		own, known := unit.Parse(written)
		if first, _ := unit.Parse(firstUnit); known && firstUnit == "" {
			firstFile, firstUnit = name, written
		} else if known && own != first {
			c.refuse(errorf(key, "has %s in %s, but %s has it in %s; export all the recordings in one unit", s.ID, written, firstFile, firstUnit))
		}
	}
	for _, zero := range c.trial.Zero {
		check(zero.File, "file", zero.Errorf)
	}
	if shunt := c.trial.Shunt; shunt != nil {
		check(shunt.File, "file", shunt.Errorf)
	}
	for _, run := range c.trial.Runs {
		for i, name := range run.Files {
			check(name, fmt.Sprintf("files[%d]", i), run.Errorf)
		}
	}
}

func (c *Calibration) warn(format string, args ...any) {
	c.warnings = append(c.warnings, c.Shaft+"/"+c.Section+": "+fmt.Sprintf(format, args...))
}

func (c *Calibration) warnOfZeros() {
	fullMPa := c.ratedMPa
	if fullMPa == 0 {
		fullMPa = usualRatedMPa
	}
	for _, zero := range c.zeros {
		if mpa := math.Abs(zero.StdDev() * c.MPaPerRaw); mpa > mostScatterShare*fullMPa {
			c.warn("the zero in %s scatters by %s MPa, so the shaft may have been under load; choose a quiet stretch with from_s and to_s", zero.file, report.Digits(mpa, 2))
		}
	}
	if c.ZeroDrift != nil && math.Abs(*c.ZeroDrift*c.MPaPerRaw) > mostDriftShare*fullMPa {
		c.warn("the zero drifted by %s; the mean torque and the power may be off by as much, but the vibratory stress is not", c.driftWords())
	}
}

// driftWords gives the drift as a stress, and as a share of the rated torque where that is known.
func (c *Calibration) driftWords() string {
	mpa := *c.ZeroDrift * c.MPaPerRaw
	if c.ratedMPa == 0 {
		return report.Digits(mpa, 2) + " MPa"
	}
	return fmt.Sprintf("%s MPa, which is %s %% of the rated torque", report.Digits(mpa, 2), report.Digits(math.Abs(100*mpa/c.ratedMPa), 2))
}
