package web

import (
	"fmt"
	"math"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

func berthedVessel(broker, speedTopic, sensorKeys string) string {
	return broker + rig.Patient + fmt.Sprintf(`vessel: {id: demo}
shafts:
  - id: main
    rated_rpm: 100
    rated_power_kw: 9000
    speed: {kind: rpm, topic: %s}
    condition: {topic: ship/condition}
    bearings: [{id: aft, expected_load_kn: 70, jack: {correction_factor: 1, piston_area_mm2: 7088, topic: ship/jack}}]
    sections:
      - {id: line, kind: intermediate, feature: integral_flange, outer_diameter_mm: 450, material: {steel: carbon, tensile_mpa: 600},
         sensor: {topic: ship/gauge, unit: mV/V, gauge_factor: 2, %s}}
`, speedTopic, sensorKeys)
}

const (
	speedEntry = `[data-signal="main/speed"]`
	gaugeEntry = `[data-signal="main/line"]`
)

// The first day on board, with the real daemon: the gateway has a mistyped topic and a wrong key.
// Every correction of the vessel file is made from what the page shows.
func TestCommissioningInChromium(t *testing.T) {
	t.Parallel()
	b, broker := newBrowser(t), rig.Embedded(t)
	d := rig.New(t, berthedVessel(broker, "ship/speed", "")).Start()
	reload := func(speedTopic, sensorKeys string) {
		d.Rewrite(berthedVessel(broker, speedTopic, sensorKeys))
		d.Signal(syscall.SIGHUP)
	}
	var millivolts atomic.Int64
	millivolts.Store(250)
	d.Stream(func(startS float64) []sim.Message {
		volts := func(s float64) float64 { return float64(millivolts.Load())/1000 + 0.001*math.Sin(100*math.Pi*s) }
		return []sim.Message{rig.Block("ship/sped", "values", startS, rig.Level(0)), rig.Block("ship/gauge", "volts", startS, volts)}
	})
	d.Publish(sim.Message{Topic: "ship/jack", Payload: []byte(`{"pressure": "<b>high</b>"}`)}, sim.Message{Topic: "ship/condition", Payload: []byte("normal")})

	b.open(d.URL() + "/#signals")
	b.await(gaugeEntry+" .badge", "cannot be read")
	b.await(gaugeEntry+" .reject", `"volts"): set value_path`)
	b.await(gaugeEntry+" .reject code", `"rate_hz": 500, "volts": [0.2`)
	b.await(`[data-signal="main/aft/jack"] .reject code`, "<b>high</b>")
	b.await(`[data-signal="main/condition"]`, "Last good message: normal")
	b.await(".unknown", "Is it meant for Main: speed?")
	topic := b.text(speedEntry + " .similar code")

	reload(topic, "payload: {valeu_path: volts}")
	b.await(".file-errors", "valeu_path")
	const payload = "payload: {value_path: volts}"
	reload(topic, payload)
	b.await(speedEntry+" .badge", "Receiving")
	b.await(".unknown", "None has arrived")
	b.await(gaugeEntry+" .rate", "500")
	b.until(`!document.querySelector('.file-errors')`)

	b.click(gaugeEntry + " .open")
	b.see(gaugeEntry + " .trace canvas")
	b.calibrate(".zero", "")
	b.await(".latest", "Zero by 2/E")
	millivolts.Store(2250)
	b.calibrate(".shunt", "174650")
	b.await(".latest", "Shunt reading by 2/E")
	reload(topic, payload+", "+strings.ReplaceAll(b.evaluate(`document.querySelector('.keys').textContent`), "\n", ", "))
	// 1000·350/(4·174650 + 2·350) is 0.5005 mV/V.
	testenv.Eventually(t, "the shunt to read true", func() bool { return math.Abs(b.figure(gaugeEntry+" .scaled .value")-0.5005) < 0.0006 })
	millivolts.Store(250)
	b.until(fmt.Sprintf(`Math.abs(parseFloat(document.querySelector('%s .torque .value').textContent.replace('−', '-'))) < 0.1`, gaugeEntry))

	testAlarmOnTwoScreens(b, d)
}

// calibrate tries until the daemon has had a steady stretch, as the dialog tells its user to.
func (b *browser) calibrate(button, resistorOhm string) {
	b.t.Helper()
	b.click(button)
	b.fill("span_s", "5")
	b.fill("by", "2/E")
	if resistorOhm != "" {
		b.fill("resistor_ohm", resistorOhm)
	}
	b.until(`(document.querySelector('dialog[open] [type=submit]')?.click(), !document.querySelector('dialog[open]'))`)
}

func (b *browser) fill(name, value string) {
	b.t.Helper()
	b.see("dialog[open] [name=" + name + "]")
	b.evaluate(fmt.Sprintf(`document.querySelector('dialog [name=%s]').value = %q`, name, value))
}

func testAlarmOnTwoScreens(b *browser, d *rig.Daemon) {
	other := newBrowser(b.t)
	other.open(d.URL())
	b.show("alarms")
	b.click("#start-test")
	b.fill("for_s", "900")
	b.click("dialog [type=submit]")
	other.await("#banner", "This is a test, started by 2/E")

	other.click("#acknowledge")
	other.fill("by", "C/E")
	other.fill("note", "seen on the bridge")
	b.sign(".entry .acknowledge", "2/E", "seen in the control room")
	other.await("dialog .elsewhere", "2/E has acknowledged it: seen in the control room")
	other.click("dialog [type=submit]")
	b.await(".history", "C/E: seen on the bridge")
	b.await(".history", "2/E: seen in the control room")
	b.sign("#end-test", "2/E", "all well")
	b.await(".history", "Ended by 2/E: all well")
	other.await("#banner", "No alarms")
}

func TestASearchOfAnExternalBrokerInChromium(t *testing.T) {
	t.Parallel()
	b := newBrowser(t)
	d := rig.New(t, berthedVessel(rig.Through(testenv.StartMosquitto(t)), "ship/speed", "")).Start()
	d.Stream(func(startS float64) []sim.Message {
		return []sim.Message{rig.Block("ship/Speed", "values", startS, rig.Level(0)), rig.Block("ship/gauge", "values", startS, rig.Level(1))}
	})
	b.open(d.URL() + "/#signals")
	b.await(gaugeEntry+" .raw", "1.00000")
	b.await(".unknown", "A search asks for all")
	b.click("#search")
	b.await("#search", "Searching")
	b.await(speedEntry+" .similar", "ship/Speed")
	if listed := b.text(".unknown td:first-child code"); listed != "ship/Speed" {
		t.Errorf("the search lists %q, and should leave out the known topics and the daemon's own", listed)
	}
}
