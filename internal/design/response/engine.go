package response

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/design/response/forced"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

// engine is what each cylinder of a shaft's engines gives.
type engine struct {
	crank       forced.Crank
	gas         forced.Gas
	inertia     []complex128 // the reciprocating mass's torque in N·m at 1 rad/s
	nmPerMPa    float64      // piston area × crank radius
	ratedMIPMPa float64
}

// torqueNm returns one cylinder's torque at a mean indicated pressure and a speed, with a factor on the gas torque.
func (e *engine) torqueNm(mipMPa, rpm, gasFactor float64) []complex128 {
	series, radS := e.gas.At(mipMPa), rpm*math.Pi/30
	for h := range series {
		series[h] = series[h]*complex(gasFactor*e.nmPerMPa, 0) + e.inertia[h]*complex(radS*radS, 0)
	}
	return series
}

func (e *engine) topMIPMPa() float64 { return e.gas[len(e.gas)-1].MIPMPa }

func fires(m config.Mass) bool { return len(m.FiringAnglesDeg) > 0 }

func (p *Plant) addEngine() error {
	sh, given := p.shaft, p.shaft.Engine
	if given == nil {
		if slices.ContainsFunc(sh.Model.Masses, fires) {
			return sh.Errorf("engine", "is missing, but the model has firing angles; write the engine with its excitation")
		}
		return nil
	}
	if err := errors.Join(p.needEngineKeys(), p.placeCylinders()); err != nil {
		return err
	}
	e := &engine{crank: forced.Crank{RadiusM: given.StrokeMM / 2000, RodM: given.ConnectingRodMM / 1000, CycleRevs: given.Strokes / 2}}
	e.nmPerMPa = math.Pi / 4 * given.BoreMM * given.BoreMM * e.crank.RadiusM
	p.engine = e
	if err := p.readGas(); err != nil {
		return err
	}
	p.sources.CycleRevs, p.sources.Harmonics = e.crank.CycleRevs, len(e.gas[0].SeriesMPa)
	for _, c := range e.crank.InertiaSeries(p.sources.Harmonics) {
		e.inertia = append(e.inertia, c*complex(*given.ReciprocatingMassKg, 0))
	}
	p.checkIndicatedPower()
	return nil
}

func (p *Plant) needEngineKeys() error {
	e := p.shaft.Engine
	var missing []error
	need := func(given bool, key, write string) {
		if !given {
			missing = append(missing, p.shaft.Errorf("engine."+key, "is missing; write %s", write))
		}
	}
	need(e.Harmonics != "" || e.PressureCurve != "", "harmonics", "the file of the maker's tangential pressure harmonics, or pressure_curve in its place")
	need(e.Cylinders > 0, "cylinders", "the number of cylinders of one engine")
	need(e.BoreMM > 0, "bore_mm", "the cylinder's diameter")
	need(e.StrokeMM > 0, "stroke_mm", "the piston's stroke")
	need(e.ConnectingRodMM > 0, "connecting_rod_mm", "the length of the connecting rod")
	need(e.ReciprocatingMassKg != nil, "reciprocating_mass_kg", "that of one cylinder, or 0 if the harmonics include the inertia forces")
	need(e.RatedMIPMPa > 0 || e.PressureCurve != "", "rated_mip_mpa", "the mean indicated pressure at the rated power")
	return errors.Join(missing...)
}

// placeCylinders shares the model's firing angles among its engines, in the order of the masses.
func (p *Plant) placeCylinders() error {
	model, perEngine := p.shaft.Model, p.shaft.Engine.Cylinders
	var all []forced.Cylinder
	for i, m := range model.Masses {
		if fires(m) && m.SpeedRatio != 1 {
			return model.Errorf("masses", "has cylinders on %s, whose speed_ratio is %g; write rated_rpm as the engine's speed, and the ratios from there", m.ID, m.SpeedRatio)
		}
		for _, deg := range m.FiringAnglesDeg {
			all = append(all, forced.Cylinder{Mass: i, AngleRad: deg * math.Pi / 180})
		}
	}
	switch {
	case perEngine == 0:
		return nil // reported at its own key
	case len(all) == 0 || len(all)%perEngine != 0:
		return model.Errorf("masses", "has %d firing_angles_deg for engines of %d cylinders; write one angle for each cylinder, on the mass that it drives", len(all), perEngine)
	}
	p.sources.Engines = slices.Collect(slices.Chunk(all, perEngine))
	for _, cylinders := range p.sources.Engines {
		own := func(mass int) bool {
			return slices.ContainsFunc(cylinders, func(c forced.Cylinder) bool { return c.Mass == mass })
		}
		// No other engine's crank lies between the cranks of one engine.
		reached := p.reach(cylinders[0].Mass, func(_, onto int) bool { return own(onto) || !fires(model.Masses[onto]) })
		if slices.ContainsFunc(cylinders, func(c forced.Cylinder) bool { return !reached[c.Mass] }) {
			return model.Errorf("masses", "mixes the cylinders of its %d engines; list the masses of one engine before those of the next", len(p.sources.Engines))
		}
	}
	return nil
}

// ruleHarmonics is the number of harmonics of the working cycle that the rules ask for.
func (p *Plant) ruleHarmonics() int {
	return max(int(plant.Orders(p.shaft).RuleTopOrder), p.shaft.SocietyOrder()) * p.engine.crank.CycleRevs
}

// mostExtended is how far the rated pressure may lie above the maker's table, as a multiple of the table's
// highest. It is the project's choice: it allows for rounding and for an uprated engine.
const mostExtended = 1.15

func (p *Plant) readGas() (err error) {
	given, e := p.shaft.Engine, p.engine
	key := "engine.harmonics"
	if given.Harmonics != "" {
		var absent []float64
		if e.gas, absent, err = readHarmonics(p.vessel.Path(given.Harmonics), e.crank.CycleRevs, p.ruleHarmonics()); len(absent) > 0 {
			p.doubt("engine.harmonics lacks order %s, which the rules ask for; add the rows, with 0 where the maker gives none", listed(absent))
		}
	} else {
		key = "engine.pressure_curve"
		var mirrored bool
		if e.gas, mirrored, err = readPressures(p.vessel.Path(given.PressureCurve), e.crank, p.ruleHarmonics()); mirrored {
			p.note("engine.pressure_curve has no curve without fuel, so the compression stroke of the lowest curve is mirrored in its place")
		}
	}
	if err != nil {
		return p.shaft.Errorf(key, "cannot be used: %v", err)
	}
	if e.ratedMIPMPa = given.RatedMIPMPa; e.ratedMIPMPa == 0 {
		e.ratedMIPMPa = e.topMIPMPa()
		p.note("engine.rated_mip_mpa is not given, so the highest pressure curve, at %.3g MPa, is taken as that of the rated power", e.ratedMIPMPa)
	}
	if e.ratedMIPMPa > mostExtended*e.topMIPMPa() {
		return p.shaft.Errorf(key, "ends at a mean indicated pressure of %.3g MPa, far below rated_mip_mpa (%g); add the higher loads", e.topMIPMPa(), e.ratedMIPMPa)
	}
	return nil
}

func listed(numbers []float64) string {
	var words []string
	for _, n := range numbers {
		words = append(words, report.Exact(n))
	}
	return strings.Join(words, ", ")
}

// The rated power over the indicated power is the mechanical efficiency, which lies well inside these
// bounds on any marine engine. Outside them, one of the keys is wrong.
const leastEfficiency, mostEfficiency = 0.7, 1.1

func (p *Plant) checkIndicatedPower() {
	sh, e := p.shaft, p.engine
	cylinders := float64(len(p.sources.Engines) * sh.Engine.Cylinders)
	indicatedKW := cylinders * e.ratedMIPMPa * 2 * e.nmPerMPa * sh.RatedRPM / 60 / float64(e.crank.CycleRevs) / 1000
	if efficiency := sh.RatedPowerKW / indicatedKW; sh.RatedPowerKW > 0 && (efficiency < leastEfficiency || efficiency > mostEfficiency) {
		p.note("the cylinders indicate %.0f kW, but rated_power_kw is %g; check bore_mm, stroke_mm and rated_mip_mpa", indicatedKW, sh.RatedPowerKW)
	}
}
