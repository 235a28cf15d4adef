package trial

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/design/check"
	"github.com/shaftwatch/shaftwatch/internal/design/response"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

func (r *Result) particulars() report.Facts {
	facts := report.Facts{{"Vessel", cmp.Or(r.vessel.Identity.Name, "not named")}, {"Rules", strings.ToUpper(r.vessel.Rules)}}
	if society, err := rules.ByName(r.vessel.Rules); err == nil {
		clause := society.BarredRangeClause()
		facts[1][1] = strings.TrimSpace(clause.Society + " " + clause.Edition)
	}
	if p := r.period; p.known && dated(p.from) {
		facts = append(facts, [2]string{"Measured", when(p.from) + " to " + when(p.to) + " UTC"})
	}
	for _, f := range r.vessel.Report.Facts {
		facts = append(facts, [2]string{f.Name, f.Value})
	}
	return facts
}

// conditionsOf names the conditions of a trial file, or else those that a shaft was judged in.
func (r *Result) conditionsOf(sh *Shaft) (ids []string) {
	if r.trial == nil {
		return sh.Conditions
	}
	for _, c := range r.Conditions {
		ids = append(ids, c.ID)
	}
	return ids
}

func (r *Result) plantBlocks(sh *Shaft) []report.Block {
	c := sh.config
	rating := report.Exact(c.RatedRPM) + " rpm"
	if c.RatedPowerKW > 0 {
		rating = report.Exact(c.RatedPowerKW) + " kW at " + rating
	}
	facts := report.Facts{{"Rating of shaft " + sh.ID, rating}}
	if e := c.Engine; e != nil {
		facts = append(facts, [2]string{"Engine", engineWords(e)})
	}
	if p := c.Propeller; p != nil {
		facts = append(facts, [2]string{"Propeller", fmt.Sprintf("%d blades, %s rpm at the rated speed", p.Blades, report.Exact(c.RatedRPM*p.SpeedRatio))})
	}
	facts = append(facts, [2]string{"Speed signal", pickupWords(c.Speed)})
	if ratio := c.Speed.SpeedRatio; ratio != 1 {
		facts[len(facts)-1][1] += ", taken at " + report.Exact(ratio) + " times the speeds in this report"
	}
	for _, e := range c.Encoders {
		facts = append(facts, [2]string{"Encoder " + e.ID, pickupWords(&e.Speed)})
	}
	if conditions := r.conditionsOf(sh); len(conditions) > 0 {
		facts = append(facts, [2]string{"Operating condition", words(list(conditions))})
	}
	t := report.Table{Head: []string{"Section", "Kind", "Diameter, mm", "Bore, mm", "Steel", "Tensile, MPa", "Stress from"}}
	for i := range c.Sections {
		s, tensile := &c.Sections[i], report.Missing
		if s.Material.TensileMPa > 0 {
			tensile = report.Exact(s.Material.TensileMPa)
		}
		t.Add(report.Plain, s.ID, words(strings.TrimSuffix(s.Kind+", "+s.Feature, ", ")), report.Exact(s.OuterDiameterMM),
			report.Exact(s.InnerDiameterMM), words(s.Material.Steel), tensile, sourceWords(s))
	}
	if len(t.Rows) == 0 {
		return []report.Block{facts}
	}
	return []report.Block{facts, t}
}

func engineWords(e *config.Engine) string {
	text := fmt.Sprintf("%d-stroke", e.Strokes)
	if e.Cylinders > 0 {
		text += fmt.Sprintf(", %d cylinders", e.Cylinders)
	}
	if e.VeeFiringIntervalDeg > 0 {
		text += " in vee"
	}
	return text
}

func pickupWords(s *config.Speed) string {
	switch s.Kind {
	case "rpm":
		return "sampled speed"
	case "angle":
		return "sampled angle"
	}
	return fmt.Sprintf("%d pulses per revolution", s.PulsesPerRev)
}

// sourceWords gives the calibration, so that the surveyor can check the chain from reading to stress.
func sourceWords(s *config.Section) string {
	switch {
	case s.InferFrom != "":
		return "inferred from " + s.InferFrom + " through the mass-elastic model"
	case s.Twist != nil:
		return fmt.Sprintf("twist between %s and %s, at %.4g N·m/rad", s.Twist.From, s.Twist.To, s.Twist.StiffnessNmRad)
	case s.Sensor == nil:
		return "no sensor: not judged"
	}
	text := "sensor in " + words(s.Sensor.Unit)
	if s.Sensor.GaugeFactor > 0 {
		text += ", gauge factor " + report.Exact(s.Sensor.GaugeFactor)
	}
	if s.Sensor.Shunt != nil {
		text += ", shunt calibration with " + report.Exact(s.Sensor.Shunt.ResistorOhm) + " Ω"
	}
	if s.Sensor.OuterDiameterMM != s.OuterDiameterMM {
		text += ", on " + report.Exact(s.Sensor.OuterDiameterMM) + " mm"
	}
	if scale := plant.Calibrate(s).Scale; report.Exact(scale) != "1" {
		text += "; " + report.Digits(scale, 4) + " MPa per recorded unit"
	}
	return text
}

// curve returns a section's limits in the first condition met. The monitor has accepted them already.
func (r *Result) curve(sh *Shaft, s *Section) rules.Curve {
	curve, _ := plant.ConditionLimits(r.vessel, sh.config, s.config, sh.Conditions[0])
	return curve
}

func (r *Result) clauseBlocks(designBlocks []report.Block) []report.Block {
	t := report.Table{Head: []string{"Section", "Limit", "MPa", "At rpm", "Clause"}}
	var notes []string
	for _, sh := range r.Shafts {
		for _, s := range sh.Sections {
			c := cmp.Or(s.Worst, s.Highest)
			if c == nil {
				continue
			}
			name, rpm := r.sectionTitle(sh, s), report.Fixed(c.RPM, 1)
			t.Add(report.Plain, name, "τ1, continuous", report.Optional(c.Tau1MPa, 2), rpm, cmp.Or(c.Tau1Clause, "none at this speed"))
			t.Add(report.Plain, name, "τ2, passing through", report.Optional(c.Tau2MPa, 2), rpm, cmp.Or(c.Tau2Clause, "none at this speed"))
			if c.Note != "" && !slices.Contains(notes, c.Note) {
				notes = append(notes, c.Note)
			}
		}
	}
	if len(t.Rows) == 0 {
		return nil
	}
	if society, err := rules.ByName(r.vessel.Rules); err == nil {
		notes = append(notes, "Barred range by formula: "+society.BarredRangeClause().String()+". Check each clause against the edition that applies to the ship")
	}
	out := []report.Block{report.Paragraph{Text: "The limits are given at the speed where each section came nearest to them."}, t}
	for _, text := range sentences(notes) {
		out = append(out, note(text))
	}
	return append(out, designBlocks...)
}

// checkDesign lists the checks of the design against the same rules. It words the failed ones too,
// so that none hides behind a passed measurement.
func (r *Result) checkDesign() (blocks []report.Block, failures []string) {
	checked, err := check.Run(r.vessel, "")
	if err != nil {
		return []report.Block{note("The design was not checked: " + err.Error())}, nil
	}
	t := report.Table{Head: []string{"Check", "Result", "Value", "Limit", "Clause"}}
	for _, f := range checked.Checks {
		if f.Rules == "" || f.Status != rules.Pass && f.Status != rules.Fail {
			continue
		}
		tone, name := report.Plain, strings.TrimSuffix(words(f.Name)+", "+f.Subject, ", ")
		if f.Status == rules.Fail {
			tone = report.Bad
			failures = append(failures, fmt.Sprintf("%s: the design fails the check of %s (%s), which is not part of the verdict", f.Shaft, name, f.Clause))
		}
		if len(r.Shafts) > 1 {
			name = f.Shaft + ": " + name
		}
		t.Add(tone, name, string(f.Status), quantity(f.Value, f.Unit), bound(f.Limit, f.Minimum, f.Unit), f.Clause)
	}
	if len(t.Rows) == 0 {
		return nil, nil
	}
	return []report.Block{minor("Design checks"), t, note("These come from the vessel file's figures, not from the measurement, and are not part of the verdict.")}, failures
}

func quantity(value *float64, unit string) string {
	if value == nil {
		return report.Missing
	}
	return strings.TrimSpace(report.Digits(*value, 3) + " " + unit)
}

func bound(limit *float64, minimum bool, unit string) string {
	switch {
	case limit == nil:
		return report.Missing
	case minimum:
		return "≥ " + quantity(limit, unit)
	}
	return "≤ " + quantity(limit, unit)
}

func (r *Result) methodBlocks() []report.Block {
	method := report.List{
		"Stress is half of maximum minus minimum of the nominal shear stress over one working cycle, all orders together with their phases. " +
			"The signal is first low-passed just above the highest order analysed. Every amplitude is a peak value.",
		"Orders come from resampling at equal shaft angles and a spectrum over whole working cycles. Speeds are means over whole cycles.",
		"A cycle is steady in a hold, or in a sweep slow enough for the vibration to follow. It is transient while the speed or the load changes faster, " +
			"and while the ringing then dies away. Coverage and barred ranges rest on steady cycles and on fitted resonances.",
		"A critical's speed, damping and steady height come from a resonance fitted to its order, along the speeds that the shaft really ran. Damping is a share of critical damping.",
		"Above τ2 is a failure. So is a steady stress above τ1 outside the declared barred ranges, or where the rules allow no transient running. " +
			"Bad or missing data is left out, and makes the verdict inconclusive at best, unless it is short and lies in calm running. " +
			"So does a resonance that was skipped, or whose steady height was not reached and may be over its limit.",
	}
	if len(r.Conditions) > 1 {
		method = append(method, "Each condition is judged by itself, on all its runs together. The trial passes only if every condition does.")
	}
	if slices.ContainsFunc(r.Shafts, (*Shaft).infers) {
		method = append(method, "An inferred stress is not measured. It is another signal's waveform times the ratios of the mass-elastic model, "+
			"and is as good as that model. It is withheld where the signal's sensor is near a node.")
	}
	if r.stored {
		method = append(method, "This report is made from stored records, which keep each working cycle with the judgement that the monitor gave it. "+
			"A record that was trimmed, or that the first release stored, has only one cycle. The first page says if there are such records.")
	}
	return []report.Block{method}
}

func (sh *Shaft) modelBlocks() []report.Block {
	if sh.config.Model == nil {
		return nil
	}
	return response.MassElasticBlocks(sh.config)
}
