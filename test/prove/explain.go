package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/shaftwatch/shaftwatch/internal/sim"
)

// explain prints all about one experiment. If dir is given, its files are kept there.
func explain(ctx context.Context, w io.Writer, seed uint64, dir string) error {
	e, err := try(ctx, seed, dir)
	if err != nil {
		return err
	}
	line := func(format string, args ...any) { fmt.Fprintf(w, format+"\n", args...) }
	p, g, s := e.plant, e.programme, e.sensors
	line("%s", p.vesselFile(s.declared()))
	line("Plant: %s, with %s. Its load is %.0f %%, and its excitation %.2f times the simulator's.", p.kind, p.intent, 100*p.load, p.vibration)
	line("  The modes are at %.2f Hz, with ζ = %.3f. Order %.4g meets the first at %.1f rpm, with a steady %.1f MPa (τ1 %.1f, τ2 %.1f).",
		p.steady.NaturalHz(), p.damping, p.order, p.critical, p.steadyMPa(p.critical), p.tau1MPa(p.critical), p.transientMPa(p.critical))
	line("Trial: %s. Hunting is ± %.2f %% in %.0f s, and waves are ± %.0f %%.",
		strings.Join(append([]string{g.style}, g.events...), ", "), 100*g.physics.Hunting, g.physics.HuntingS, 100*g.physics.Waves)
	for i, l := range g.legs {
		if l.name != "step" || l.role == holding && (i < 3 || g.legs[i-2].name != "step" || g.legs[i+1].name != "step") {
			line("  %6.1f to %6.1f s  %-9s  %7.1f rpm  %s", l.fromS, l.toS, l.role, l.toRPM, l.name)
		}
	}
	line("Sensors: %g Hz, with %.2f MPa of noise and a gain of %.3f. Pick-up on the engine: %t. Mishap: %s.",
		e.recording.rateHz, s.noiseMPa, s.gain, s.onEngine, s.mishap)
	if s.lost != (sim.Span{}) {
		line("  The data from %.2f to %.2f s is lost.", s.lost.FromS, s.lost.ToS)
	} else if s.mishap == clipping {
		line("  The rails are at ± %.1f MPa.", s.railMPa)
	}
	line("Truth: %s.\n  At least: %s.\n  At most: %s.", e.truth.standing(), e.truth.atLeast, e.truth.atMost)
	if e.truth.lacks != "" {
		line("  The trial lacks %s.", e.truth.lacks)
	}
	verdict, reasons := e.verdict()
	line("Verdict: %s (%s).", verdict, e.score().outcome)
	for _, reason := range reasons {
		line("  %s", reason)
	}
	if e.result != nil {
		for _, warning := range e.result.Warnings {
			line("  warning: %s", warning)
		}
		if c := e.result.Shafts[0].Sections[0].Worst; c != nil {
			symbol, mpa, _ := c.Limit()
			line("  worst cycle: %.1f MPa at %.1f rpm and %.1f s, against %s = %.1f MPa", c.StressMPa, c.RPM, c.Time.Seconds(), symbol, mpa)
		}
	}
	if dir == "" {
		return nil
	}
	line("\nThe true cycles are in %[1]s/truth.txt. To judge the trial:\n  shaftwatch analyze -c %[1]s/vessel.yaml %[1]s/*.csv", dir)
	return os.WriteFile(filepath.Join(dir, "truth.txt"), []byte(e.trueCycles()), 0o644)
}

// trueCycles is a table of what happened in each cycle, beside the steady stress at its speed and fuel.
func (e *experiment) trueCycles() string {
	w := witness{plant: e.plant, programme: e.programme}
	var b strings.Builder
	b.WriteString("time_s\trpm\tfuel\tstress_mpa\tsteady_mpa\tsteady_limit_mpa\trole\n")
	for _, c := range e.recording.cycles {
		steady := w.steady(w.running(c))
		fmt.Fprintf(&b, "%.2f\t%.2f\t%.3f\t%.2f\t%.2f\t%.2f\t%s\n", c.fromS, c.rpm, c.fuel, c.vibration.half(), steady.mpa, steady.limitMPa, e.programme.legAt(c.fromS).role)
	}
	return b.String()
}
