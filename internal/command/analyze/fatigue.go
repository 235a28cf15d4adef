package analyze

import (
	"fmt"
	"io"
	"strings"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/trial"
)

func printFatigue(table io.Writer, shafts []*trial.Shaft) {
	var totals, ranges string
	for _, sh := range shafts {
		for _, s := range sh.Sections {
			f := s.Fatigue
			if f == nil {
				continue
			}
			totals += fmt.Sprintf("%s/%s\t%.1f\t%.3g\t%s\n", sh.ID, s.ID, f.Cycles, f.Damage, curveInWords(f.Basis))
			for _, r := range f.BarredRanges {
				ranges += fmt.Sprintf("%s/%s, %.4g to %.4g rpm\t%.0f\t%d\t%s\t%s\n", sh.ID, s.ID, r.FromRPM, r.ToRPM,
					3600*r.Hours, r.Passages, threeDigits(r.DamagePerPassage), threeDigits(r.PassagesRemaining))
			}
		}
	}
	if totals != "" {
		fmt.Fprint(table, "\nFatigue\tStress cycles\tDamage\tCurve\n", totals)
	}
	if ranges != "" {
		fmt.Fprint(table, "\nBarred range, on the same curve\tInside s\tPassages\tDamage per passage\tPassages remaining\n", ranges)
	}
}

func curveInWords(b record.Basis) string {
	if b.KneeMPa == nil {
		return b.Note
	}
	return strings.TrimSuffix(fmt.Sprintf("%s, knee at %.4g MPa; %s", b.Curve, *b.KneeMPa, b.Note), "; ")
}

func threeDigits(value *float64) string {
	if value == nil {
		return "-"
	}
	return fmt.Sprintf("%.3g", *value)
}
