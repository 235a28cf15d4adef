package monitor_test

import (
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

const conditionYAML = gensetYAML + `    condition: {topic: mode}
    barred_ranges:
      - {from_rpm: 500, to_rpm: 540, conditions: [misfire], max_dwell: 10s}
      - {from_rpm: 200, to_rpm: 240, conditions: [zero_pitch]}
`

func (b *testBed) tell(payload string) *testBed {
	b.t.Helper()
	must(b.t, b.Deliver(monitor.Message{Topic: "mode", Payload: []byte(payload), Retained: true}))
	return b
}

func (b *testBed) wantCondition(condition string) {
	b.t.Helper()
	if got := b.Live().Shafts[0].Condition; got != condition {
		b.t.Fatalf("the condition is %s, want %s", got, condition)
	}
}

// 600 kN·m is 47.7 MPa in this section. At 520 rpm τ1 is 39.9 MPa, and with a cylinder misfiring τ2 is 67.8 MPa.
func TestConditionTopicChoosesRangesAndLimits(t *testing.T) {
	torque := torqueOf(15, 3, 600)
	b := newTestBed(t, conditionYAML, monitor.Options{}).run(6, 520, torque)
	b.wantActive("tau1_exceeded/set/torque")
	b.tell("misfire").run(6, 520, torque).wantActive()
	live := b.Live().Shafts[0]
	if len(live.BarredRanges) != 1 || live.BarredRanges[0].FromRPM != 500 || !strings.HasSuffix(live.Sections[0].Tau2Clause, "3.4.4 a)") {
		t.Errorf("misfiring: %+v", live)
	}
	b.run(6, 520, torque).wantActive("barred_range_dwell/set")
	b.tell("misfire").tell(`{"condition": "normal", "by": "bridge"}`).run(6, 520, torque).wantActive("tau1_exceeded/set/torque")
	changes := all[record.Condition](b)
	if len(changes) != 2 || changes[0].Condition != "misfire" || changes[1].Time.Sub(changes[0].Time) != 12*time.Second {
		t.Errorf("changes: %+v", changes)
	}
}

func TestConditionPayloads(t *testing.T) {
	b := newTestBed(t, conditionYAML, monitor.Options{})
	b.tell(" zero_pitch\n").wantCondition("zero_pitch")
	b.tell(`"full_pitch"`).tell("").wantCondition("full_pitch")
	for payload, reason := range map[string]string{
		"ice": "normal, misfire", `{"condition": 3}`: "number", `{"mode": "normal"}`: `no key "condition"`, "{": "JSON", "\xff": "not one of",
	} {
		if err := b.Deliver(monitor.Message{Topic: "mode", Payload: []byte(payload)}); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("%q: got %v, want %q", payload, err, reason)
		}
	}
	b.wantCondition("full_pitch")
	if _, err := monitor.New(b.vessel, monitor.Options{Condition: "ice"}); err == nil {
		t.Error("an unknown initial condition is accepted")
	}
}

func TestConditionOutlastsARestartButNotANewFlag(t *testing.T) {
	torque := torqueOf(15, 3, 1)
	b := newTestBed(t, conditionYAML, monitor.Options{}).run(2, 600, torque).tell("zero_pitch")
	b.restarted(conditionYAML, monitor.Options{}).run(1, 600, torque).wantCondition("zero_pitch")
	b.restarted(conditionYAML+"    window_cycles: 8", monitor.Options{}).run(1, 600, torque).wantCondition("zero_pitch")
	flagged := b.restarted(conditionYAML, monitor.Options{Condition: config.ConditionMisfire}).run(1, 600, torque)
	flagged.wantCondition("misfire")
	flagged.restarted(conditionYAML, monitor.Options{Replay: true}).run(1, 600, torque).wantCondition("misfire")
	b.restarted(gensetYAML, monitor.Options{}).run(1, 600, torque).wantCondition("normal")
	flagged.restarted(conditionYAML, monitor.Options{}).run(1, 600, torque).wantCondition("normal")
}

func TestAFlaggedConditionIsRecordedOnce(t *testing.T) {
	flag := monitor.Options{Condition: config.ConditionZeroPitch}
	b := newTestBed(t, conditionYAML, flag).run(1, 0, nil).restarted(conditionYAML, flag).run(1, 0, nil)
	b = b.restarted(conditionYAML+"    window_cycles: 8", monitor.Options{}).run(1, 0, nil)
	if changes := all[record.Condition](b); len(changes) != 2 || changes[0].Condition != "zero_pitch" || changes[1].Condition != "normal" {
		t.Errorf("changes: %+v", changes)
	}
}

func TestDetectedMisfireComesBeforeTheTopic(t *testing.T) {
	b := newTestBed(t, conditionYAML, monitor.Options{}).run(2, 600, torqueOf(15, 3, 1))
	b.ForceMisfire(true)
	b.tell("zero_pitch").wantCondition("misfire")
	b.ForceMisfire(false)
	b.wantCondition("zero_pitch")
}

func TestConditionHoldsWhenTheClockGoesBack(t *testing.T) {
	torque := torqueOf(15, 3, 1)
	b := newTestBed(t, conditionYAML, monitor.Options{})
	b.ahead = time.Hour
	b.run(3, 600, torque).tell("misfire")
	b.ahead = 0
	b.run(20, 520, torque).wantActive("barred_range_dwell/set")
}
