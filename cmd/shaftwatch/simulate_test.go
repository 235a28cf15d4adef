package main

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/ingest/mqtt"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/trial"
)

// simulatedTrial is the part of analyze's result that these tests read.
type simulatedTrial struct {
	Verdict string
	Shafts  []struct {
		Sections []struct {
			Windows []struct {
				RPM       float64
				StressMPa float64 `json:"stress_mpa"`
				Orders    map[string]float64
			}
			Fatigue struct{ Cycles, Damage float64 }
		}
		Encoders []struct {
			Peaks  []trial.AngularPeak
			Points []record.Angular
		}
	}
	Alarms  []struct{ Kind string }
	Quality []struct {
		Cause    string
		Count    int
		Repaired bool
	}
}

func (s simulatedTrial) faults(cause string) (count int) {
	for _, q := range s.Quality {
		if q.Cause == cause {
			count += q.Count
		}
	}
	return count
}

func builtInShipWith(t *testing.T, pairs ...string) string {
	return tempFile(t, "vessel.yaml", strings.NewReplacer(pairs...).Replace(sim.VesselYAML))
}

func simulateAndAnalyze(t *testing.T, status int, flags ...string) simulatedTrial {
	t.Helper()
	files := decoded[simulateResult](t, shaftwatch(t, append([]string{"simulate", "--json", "-o", t.TempDir()}, flags...)...).wantStatus(t, 0))
	return decoded[simulatedTrial](t, shaftwatch(t, append([]string{"analyze", "--json", "-c", files.VesselFile}, files.Recordings...)...).wantStatus(t, status))
}

func TestTheCommandThatSimulateSuggestsPasses(t *testing.T) {
	testenv.Slow(t)
	for _, flags := range [][]string{
		{"--duration", "200s"}, {"--programme", "steps", "--duration", "200s"}, {"--programme", "passage"}, {"--programme", "steady"},
		{"--programme", "stop"}, {"--programme", "astern"}, {"--jackup", "intermediate_bearing"},
	} {
		o := shaftwatch(t, append([]string{"simulate", "-o", t.TempDir()}, flags...)...).wantStatus(t, 0)
		_, suggested, _ := strings.Cut(o.stdout, "  shaftwatch ")
		shaftwatch(t, strings.Fields(suggested)...).wantStatus(t, 0)
	}
}

func TestPickUpFaultsLeaveOrderTwelveAlone(t *testing.T) {
	for kind, vessel := range map[string]string{
		"pulses":   builtInShipWith(t),
		"waveform": builtInShipWith(t, "kind: pulses", "kind: waveform"),
	} {
		// At 66 rpm, order 12 is a fortieth of order 6.
		run := []string{"-c", vessel, "--programme", "0:66,25:66", "--noise-mpa", "0", "--rate-hz", "2000"}
		clean := simulateAndAnalyze(t, 0, run...).Shafts[0].Sections[0].Windows
		for name, flags := range map[string][]string{
			"lost_pulse": {"--fault", "lost_pulses"}, "doubled_pulse": {"--fault", "doubled_pulses"},
			"": {"--joint", "1.4"},
		} {
			spoiled := simulateAndAnalyze(t, 0, append(run, flags...)...)
			windows := spoiled.Shafts[0].Sections[0].Windows
			if len(windows) != len(clean) || name != "" && spoiled.faults(name) < 8 || len(spoiled.Alarms) > 0 {
				t.Fatalf("%s, %v: %d windows of %d, faults %v, alarms %v", kind, flags, len(windows), len(clean), spoiled.Quality, spoiled.Alarms)
			}
			worst := 0.0
			for i, w := range windows {
				worst = max(worst, math.Abs(w.Orders["12"]/clean[i].Orders["12"]-1))
			}
			if t.Logf("%s, %v: order 12 moves by %.3f %%", kind, flags, 100*worst); !(worst < 0.01) {
				t.Errorf("%s, %v: order 12 moves by over 1 %%", kind, flags)
			}
		}
	}
}

func TestTelemetryFaultsStayOutOfVerdictAndFatigue(t *testing.T) {
	run := []string{"--programme", "0:53,25:53"}
	clean := simulateAndAnalyze(t, 0, run...).Shafts[0].Sections[0]
	for fault, want := range map[string]struct {
		status int
		cause  string
	}{
		"spikes": {0, "spike"}, "clipping@10-14": {3, "clipping"}, "dropout@10-14": {3, "not_a_number"}, "flat@10-14": {3, "flat"},
		"dropout:speed@10-14": {3, "gap"},
	} {
		got := simulateAndAnalyze(t, want.status, append(run, "--fault", fault)...)
		section := got.Shafts[0].Sections[0]
		if got.faults(want.cause) == 0 || len(section.Windows) < 2 {
			t.Errorf("%s: %d windows and the faults %v", fault, len(section.Windows), got.Quality)
		}
		for _, w := range section.Windows {
			if math.Abs(w.StressMPa/clean.Windows[0].StressMPa-1) > 0.005 {
				t.Errorf("%s: a window has %.2f MPa, want %.2f", fault, w.StressMPa, clean.Windows[0].StressMPa)
			}
		}
		// Every stress cycle here is the same, so any that is false or cut short shows in the mean damage.
		each, cleanEach := section.Fatigue.Damage/section.Fatigue.Cycles, clean.Fatigue.Damage/clean.Fatigue.Cycles
		if section.Fatigue.Damage > 1.002*clean.Fatigue.Damage || math.Abs(each/cleanEach-1) > 0.03 {
			t.Errorf("%s: fatigue %+v, beside a clean %+v", fault, section.Fatigue, clean.Fatigue)
		}
	}
}

func TestSimulateRefusesWithACause(t *testing.T) {
	occupied := filepath.Dir(tempFile(t, "trial.csv", "a real recording"))
	online := "mqtt: {broker: \"tcp://" + testenv.FreeAddr(t) + "\"}\nshafts:"
	for want, flags := range map[string][]string{
		"is not empty":         {"-o", occupied},
		"no programme":         {"--programme", "zigzag"},
		"is not a programme":   {"--programme", "0:40,x:50"},
		"is not a span":        {"--misfire", "20"},
		"no fault":             {"--fault", "rust"},
		"intermediate_bearing": {"--jackup", "aft"},
		"-c FILE":              {"--publish"},
		"mqtt":                 {"--publish", "-c", builtInShipWith(t)},
		"payload of its own":   {"--publish", "-c", builtInShipWith(t, "shafts:", online, "column: stress", "payload: {value_path: v}")},
		"nothing to simulate":  {"-c", tempFile(t, "v.yaml", "shafts: [{id: main}]")},
	} {
		if o := shaftwatch(t, append([]string{"simulate"}, flags...)...).wantStatus(t, 2); !strings.Contains(o.stderr, want) {
			t.Errorf("%v: %q, want %q", flags, o.stderr, want)
		}
	}
	if kept, _ := os.ReadFile(filepath.Join(occupied, "trial.csv")); string(kept) != "a real recording" {
		t.Error("a recording was overwritten")
	}
}

func TestSimulatePublishesEverySampleInOrder(t *testing.T) {
	mosquitto := testenv.StartMosquitto(t)
	subscriber := mqtt.NewSubscriber(mqtt.Options{URL: mosquitto.URL, ClientID: "test"}, []string{"demo/main/intermediate"}, slog.New(slog.DiscardHandler))
	go subscriber.Run(t.Context())
	<-subscriber.Ready()
	vessel := builtInShipWith(t, "shafts:", fmt.Sprintf("mqtt: {broker: %q}\nshafts:", mosquitto.URL))
	shaftwatch(t, "simulate", "-c", vessel, "--publish", "--speed", "50", "--programme", "0:100,10:100", "--rate-hz", "500").wantStatus(t, 0)
	var values []float64
	var firstS float64
	testenv.Eventually(t, "all samples", func() bool {
		for len(subscriber.Messages()) > 0 {
			m := <-subscriber.Messages()
			m.Ack()
			var block struct {
				T      float64
				Values []float64
			}
			if err := json.Unmarshal(m.Payload, &block); err != nil {
				t.Fatal(err)
			}
			if values == nil {
				firstS = block.T
			}
			if math.Abs(block.T-firstS-float64(len(values))/500) > 1e-5 {
				t.Fatalf("a block at %f follows %d samples from %f", block.T, len(values), firstS)
			}
			values = append(values, block.Values...)
		}
		return len(values) == 5000
	})
	if middle := (slices.Max(values) + slices.Min(values)) / 2; math.Abs(middle-48) > 2 {
		t.Errorf("the stress is about %.1f MPa, want 48", middle)
	}
}
