package modes

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/shaftwatch/shaftwatch/internal/report"
)

// blocks sets out an axial or lateral result. There are none for nil.
func (v *Vibration) blocks(kind string, ratedRPM float64) []report.Block {
	if v == nil {
		return nil
	}
	out := []report.Block{report.Heading{Text: kind + " natural frequencies", Minor: true}, v.frequencies()}
	for _, note := range v.Notes {
		out = append(out, report.Paragraph{Text: note})
	}
	out = append(out, report.Heading{Text: kind + " critical speeds", Minor: true})
	if ratedRPM == 0 {
		return append(out, report.Paragraph{Text: "None listed: the shaft has no rated_rpm."})
	}
	return append(out, report.Paragraph{Text: v.summary()}, v.criticals(ratedRPM))
}

func (v *Vibration) frequencies() report.Table {
	t := report.Table{Head: []string{"Mode", "Hz at rest", "Cycles/min"}}
	for i, m := range v.Modes[:min(len(v.Modes), shownModes)] {
		cells := []string{strconv.Itoa(i + 1), report.Digits(m.FrequencyHz, 4), report.Fixed(m.CyclesPerMinute, 1)}
		if len(m.Shape) > 0 {
			t.Head = []string{"Mode", "Hz", "Cycles/min", "Moves most"}
			cells = append(cells, slices.MaxFunc(m.Shape, func(a, b Amplitude) int {
				return cmp.Compare(math.Abs(a.Amplitude), math.Abs(b.Amplitude))
			}).Mass)
		}
		t.Add(report.Plain, cells...)
	}
	return t
}

func (v *Vibration) summary() string {
	var near []string
	for _, c := range v.Criticals {
		if c.NearRated {
			near = append(near, report.Fixed(c.RPM, 1))
		}
	}
	if len(near) == 0 {
		return fmt.Sprintf("No critical speed lies within %g %% of the rated speed.", 100*marginShare)
	}
	return fmt.Sprintf("Critical speeds within %g %% of the rated speed: %s rpm. The amplitude there needs a closer calculation or a measurement.",
		100*marginShare, strings.Join(near, ", "))
}

func (v *Vibration) criticals(ratedRPM float64) report.Table {
	t := report.Table{Head: []string{"rpm", "% of rated", "Order", "Source", "Mode", "Hz", "Near the rated speed"}}
	for _, c := range v.Criticals {
		tone, near, cause := report.Plain, "no", string(c.Source)
		if c.NearRated {
			tone, near = report.Caution, "yes"
		}
		if c.Whirl != "" {
			cause += ", " + c.Whirl + " whirl"
		}
		t.Add(tone, report.Fixed(c.RPM, 1), report.Fixed(100*c.RPM/ratedRPM, 0), fmt.Sprintf("%.4g", c.Order), cause,
			strconv.Itoa(c.Mode), report.Digits(c.FrequencyHz, 4), near)
	}
	return t
}
