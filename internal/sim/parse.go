package sim

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// ParseSpan reads seconds as FROM-TO, or FROM- for the rest of the run.
func ParseSpan(text string) (Span, error) {
	from, to, dashed := strings.Cut(text, "-")
	s := Span{FromS: number(from), ToS: math.Inf(1)}
	if to != "" {
		s.ToS = number(to)
	}
	if !dashed || !(s.FromS < s.ToS) {
		return Span{}, fmt.Errorf("%q is not a span of seconds; write it like 20-35, or 20- for the rest of the run", text)
	}
	return s, nil
}

// ParseFault reads KIND[:SIGNAL][@SPAN]. Without a span the fault lasts the whole run.
func ParseFault(text string) (f Fault, err error) {
	what, when, timed := strings.Cut(text, "@")
	kind, signal, _ := strings.Cut(what, ":")
	f = Fault{Kind: FaultKind(kind), Signal: signal, Span: Span{ToS: math.Inf(1)}}
	if timed {
		f.Span, err = ParseSpan(when)
	}
	return f, err
}

// parseProgramme reads corners as SECONDS:RPM, separated by commas. The first is at 0 s.
func parseProgramme(text string) (p Programme, err error) {
	for corner := range strings.SplitSeq(text, ",") {
		seconds, rpm, _ := strings.Cut(corner, ":")
		p = append(p, Point{number(seconds), number(rpm)})
	}
	if p[0].TimeS != 0 || p.check() != nil {
		return nil, fmt.Errorf("%q is not a programme; write SECONDS:RPM at rising times from 0, like 0:40,60:70,90:70", text)
	}
	return p, nil
}

// ParseLoads reads steps of load as SECONDS:PERCENT, separated by commas.
func ParseLoads(text string) (steps []LoadStep, err error) {
	const mostPercent = 200
	for step := range strings.SplitSeq(text, ",") {
		seconds, share, _ := strings.Cut(step, ":")
		timeS, percent := number(seconds), number(share)
		if !(timeS >= 0 && percent >= 0 && percent <= mostPercent) || len(steps) > 0 && timeS <= steps[len(steps)-1].TimeS {
			return nil, fmt.Errorf("%q is not a list of loads; write SECONDS:PERCENT at rising times, with 0 to %d %%, like 0:0,10:50,20:100", text, mostPercent)
		}
		steps = append(steps, LoadStep{timeS, percent / 100})
	}
	return steps, nil
}

// number returns NaN for text that is none.
func number(text string) float64 {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil {
		return math.NaN()
	}
	return v
}
