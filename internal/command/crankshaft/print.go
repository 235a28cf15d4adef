package crankshaft

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/shaftwatch/shaftwatch/assess/crankshaft"
)

// Print writes each throw's steps, from its loads to its verdict.
func (r Report) Print(w io.Writer) error {
	var text bytes.Buffer
	page := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, c := range r.Crankshafts {
		fmt.Fprintf(page, "Shaft %s, section %s, by RS 2021 Part IX 2.4. Stresses are amplitudes in MPa.\n\n", c.Shaft, c.Section)
		c.printNominal(page)
		c.printPoints(page)
		c.printChecks(page)
		c.printRemarks(page)
	}
	fmt.Fprintf(page, "Verdict: %s\n", r.Verdict)
	if err := page.Flush(); err != nil {
		return err
	}
	_, err := text.WriteTo(w)
	return err
}

func (c Crank) printNominal(w io.Writer) {
	n, l := c.Nominal, c.Loads
	fmt.Fprintf(w, "alternating load\tamplitude\tnominal stress\n")
	fmt.Fprintf(w, "web bending\t%.5g kN·m\t%.2f\n", l.WebMomentNm/1000, n.WebBendingMPa)
	fmt.Fprintf(w, "web radial force\t%.5g kN\t%.2f\n", l.WebForceN/1000, n.WebShearMPa)
	if n.OilBoreBendingMPa > 0 {
		fmt.Fprintf(w, "bending at the oil bore\t%.5g kN·m\t%.2f\n", l.OilBoreMomentNm/1000, n.OilBoreBendingMPa)
	}
	if c.TorsionalStressMPa == nil {
		fmt.Fprintf(w, "torque\tnot known\t-\n")
	} else {
		fmt.Fprintf(w, "torque\t%.5g kN·m\t%.2f in the crankpin, %.2f in the journal\n", l.TorqueNm/1000, n.PinTorsionMPa, n.JournalTorsionMPa)
	}
	fmt.Fprintf(w, "additional bending\t-\t%.2f\n\n", n.AdditionalMPa)
	if m := c.Measured; m != nil {
		how := "measured"
		if m.Inferred {
			how = "inferred through the model"
		}
		fmt.Fprintf(w, "The torque is %s: the worst of %d cycles from %.1f to %.1f rpm, at %.1f rpm.\n\n", how, m.Cycles, m.FromRPM, m.ToRPM, m.RPM)
	}
}

func (c Crank) printPoints(w io.Writer) {
	fmt.Fprintln(w, "place\tfactors: bending, shear, torsion\tbending\ttorsion\tequivalent\tstrength\tQ\tQ ≥ 1.15\tstrength by")
	for _, p := range c.Points {
		place, shear, result := string(p.Place), "    -", outcome(p.Q >= crankshaft.RequiredQ)
		if p.Layer != crankshaft.Surface {
			place += ", " + string(p.Layer)
		}
		if p.Factors.Shear > 0 {
			shear = fmt.Sprintf("%.3f", p.Factors.Shear)
		}
		if !p.Valid {
			result = "not valid"
		} else if c.TorsionalStressMPa == nil && p.Q >= crankshaft.RequiredQ {
			result = "not known"
		}
		fmt.Fprintf(w, "%s\t%.3f  %s  %.3f\t%.1f\t%.1f\t%.1f\t%.1f\t%.3f\t%s\t%s\n", place, p.Factors.Bending, shear, p.Factors.Torsion,
			p.BendingMPa, p.TorsionMPa, p.EquivalentMPa, p.StrengthMPa, p.Q, result, p.Basis)
	}
	fmt.Fprintln(w)
}

func outcome(passed bool) string {
	if passed {
		return "pass"
	}
	return "FAIL"
}

func (c Crank) printChecks(w io.Writer) {
	fmt.Fprintln(w, "dimension\tmm\tlimit\tresult\tclause")
	for _, check := range c.Checks {
		side := "≤"
		if check.AtLeast {
			side = "≥"
		}
		fmt.Fprintf(w, "%s\t%.4g\t%s %.4g\t%s\t%s\n", check.Name, check.ValueMM, side, check.LimitMM, outcome(check.Passed), check.Clause)
	}
	fmt.Fprintln(w)
}

func (c Crank) printRemarks(w io.Writer) {
	if c.StressLimitMPa != nil {
		fmt.Fprintf(w, "Q falls to 1.15 at a nominal torsional stress of %.2f MPa in the crankpin (%.5g kN·m).\n\n", *c.StressLimitMPa, c.TorqueLimitNm/1000)
	} else {
		fmt.Fprint(w, "There is no torsional stress limit: bending alone brings Q below 1.15, a factor is not valid, or the oil bore is missing.\n\n")
	}
	if len(c.Doubts) > 0 {
		fmt.Fprintf(w, "In the way of a pass\n- %s\n\n", strings.Join(c.Doubts, "\n- "))
	}
	if len(c.Notes) > 0 {
		fmt.Fprintf(w, "Notes\n- %s\n\n", strings.Join(c.Notes, "\n- "))
	}
}
