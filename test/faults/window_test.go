package faults_test

import (
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

// If each of these 1,200 messages waited for others to share its commit, they would take eight minutes.
func TestABrokerThatSendsOneMessageAtATimeIsNotHeldUp(t *testing.T) {
	t.Parallel()
	m, messages := testenv.StartMosquitto(t, "max_inflight_messages 1"), steady(t, 120)
	d := rig.New(t, sim.VesselYAML+rig.Patient+rig.Through(m)).Start()
	d.Publish(messages...)
	d.AwaitRaw(messages)
	if d.AwaitTrend(rig.At(110)); len(gaps(d)) > 0 {
		t.Errorf("gaps: %+v", gaps(d))
	}
}
