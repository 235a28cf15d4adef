package daemon

import (
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

func TestConditionComesFromTheFlagThenFromItsTopic(t *testing.T) {
	t.Parallel()
	const text = `mqtt: {listen: "127.0.0.1:0"}
shafts: [{id: main, rated_rpm: 100, speed: {kind: rpm, topic: speed}, condition: {topic: mode}}]`
	dir := t.TempDir()
	await := func(d *Daemon, condition string) {
		t.Helper()
		testenv.Eventually(t, condition, func() bool { return d.Live().Shafts[0].Condition == condition })
	}
	d, err := Open(t.Context(), load(t, dir, text), Options{Condition: config.ConditionZeroPitch})
	if err != nil {
		t.Fatal(err)
	}
	await(d, "zero_pitch")
	d.Close()

	d, stop := start(t, dir, text)
	await(d, "normal")
	publish(t, d, d.Broker(), []sim.Message{{Topic: "mode", Payload: []byte("misfire")}})
	await(d, "misfire")
	stop()

	d, _ = start(t, dir, text)
	await(d, "misfire")
	if changes := stored[record.Condition](t, d, record.KindCondition); len(changes) == 0 || changes[len(changes)-1].Condition != "misfire" {
		t.Errorf("stored changes: %+v", changes)
	}
}
