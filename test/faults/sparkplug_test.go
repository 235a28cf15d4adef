package faults_test

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/shaftwatch/shaftwatch/internal/broker/connection"
	"github.com/shaftwatch/shaftwatch/internal/daemon"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

const sparkplugShip = rig.Patient + `
vessel: {id: aurora}
rules: iacs
shafts:
  - id: main
    rated_rpm: 100
    engine: {strokes: 2, cylinders: 6}
    speed: {kind: rpm, topic: spBv1.0/ship/DDATA/gateway/shaft, format: sparkplug, rate_hz: 500, payload: {metric: rpm}}
    sections:
      - id: line
        kind: intermediate
        feature: integral_flange
        outer_diameter_mm: 450
        material: {steel: carbon, tensile_mpa: 600}
        sensor: {unit: MPa, topic: spBv1.0/ship/DDATA/gateway/shaft, format: sparkplug, rate_hz: 500, payload: {metric: stress}}
`

// node is a Sparkplug gateway on a shaft at 60 rpm. It has a stress of 60 MPa, a spare channel of
// 2 MPa, and a second device.
type node struct {
	t        *testing.T
	conn     *connection.Conn
	commands chan []byte

	seq         uint8
	stressAlias uint64 // 1 or 2; the spare channel has the other
	unheard     bool   // its messages are lost
}

func newNode(t *testing.T, d *rig.Daemon) *node {
	options, err := daemon.Gateway(d.Vessel)
	if err != nil {
		t.Fatal(err)
	}
	n := &node{t: t, commands: make(chan []byte, 16), stressAlias: 1}
	if n.conn, err = options.Connect(t.Context(), nil); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(n.conn.Close)
	n.conn.Subscribe("spBv1.0/ship/NCMD/gateway", 0, func(_ paho.Client, m paho.Message) { n.commands <- m.Payload() }).Wait()
	return n
}

func (n *node) publish(topic string, second int, metrics ...testenv.SparkplugMetric) {
	payload := testenv.SparkplugPayload(int64(rig.At(float64(second)))/1e6, n.seq, metrics...)
	if n.seq++; !n.unheard {
		n.conn.Publish("spBv1.0/ship/"+topic, 0, false, payload).Wait()
	}
}

func (n *node) birth(second int) {
	n.seq = 0
	n.publish("NBIRTH/gateway", second)
	n.publish("DBIRTH/gateway/shaft", second, testenv.SparkplugMetric{Name: "rpm", Alias: 9},
		testenv.SparkplugMetric{Name: "stress", Alias: n.stressAlias}, testenv.SparkplugMetric{Name: "spare", Alias: 3 - n.stressAlias})
}

func (n *node) send(fromS, toS int, historical bool) {
	wave := func(alias uint64, mean, amplitude float64) testenv.SparkplugMetric {
		m := testenv.SparkplugMetric{Alias: alias, Historical: historical}
		for i := range 500 {
			m.Values = append(m.Values, mean+amplitude*math.Sin(2*math.Pi*6*float64(i)/500))
		}
		return m
	}
	for s := fromS; s < toS; s++ {
		n.publish("DDATA/gateway/shaft", s, wave(9, 60, 0), wave(n.stressAlias, 30, 60), wave(3-n.stressAlias, 30, 2))
		n.publish("DDATA/gateway/pump", s)
	}
}

// wantStress checks that every trend shows the true stress, and that none lies between two times.
func wantStress(t *testing.T, d *rig.Daemon, gapFromS, gapToS float64) {
	t.Helper()
	for _, trend := range rig.Stored[record.Trend](d, store.Query{Kind: record.KindTrend}) {
		if math.Abs(trend.StressMPa-60) > 0.6 || trend.Time > rig.At(gapFromS) && trend.Time < rig.At(gapToS) {
			t.Errorf("%.1f MPa at %v", trend.StressMPa, trend.Time.Sub(rig.Epoch))
		}
	}
}

func TestAMissedSparkplugBirthGivesAGapAndNoWrongStress(t *testing.T) {
	t.Parallel()
	for name, provide := range rig.Brokers() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := rig.New(t, sparkplugShip+provide(t)).Start()
			n := newNode(t, d)
			n.birth(0)
			n.send(0, 20, false)
			d.AwaitTrend(rig.At(10))

			n.unheard, n.stressAlias = true, 2
			n.birth(20)
			n.unheard = false
			n.send(20, 40, false)
			select {
			case command := <-n.commands:
				// The metric's name, the data type Boolean, and the value true.
				if !bytes.HasSuffix(command, []byte("\x0a\x14Node Control/Rebirth\x20\x0b\x70\x01")) {
					t.Fatalf("the command is %q", command)
				}
			case <-time.After(testenv.Patience):
				t.Fatal("the node was not asked for a birth")
			}
			named := func(h record.Health) bool {
				return strings.Contains(strings.Join(h.Problems, " "), "Sparkplug node ship/gateway")
			}
			d.Await("the cause in health", named)
			n.birth(40)
			n.send(40, 60, false)
			d.AwaitTrend(rig.At(50))
			wantStress(t, d, 20, 40)
			d.Await("the problem to end", func(h record.Health) bool { return !named(h) })

			dir := t.TempDir()
			d.Command("export", "--raw", dir)
			exported, _ := os.ReadFile(filepath.Join(dir, "main.line.csv"))
			if rows := bytes.Count(exported, []byte("\n")) - 1; rows < 30*500 || rows > 40*500 {
				t.Errorf("export gives %d samples, and up to 40 s of them were readable", rows)
			}
		})
	}
}

func TestSparkplugHistoryIsJudgedOnlyInOrder(t *testing.T) {
	t.Parallel()
	d := rig.New(t, sparkplugShip+rig.Through(testenv.StartMosquitto(t))).Start()
	n := newNode(t, d)
	n.birth(100)
	n.send(100, 120, true)
	d.AwaitTrend(rig.At(110))
	n.send(120, 130, false)
	n.send(0, 60, true)
	n.send(130, 150, false)
	d.AwaitTrend(rig.At(140))
	wantStress(t, d, -1, 100)
	if h := d.Health(); h.Rejects != 60 || h.Gaps != 0 {
		t.Errorf("%d rejects and %d gaps", h.Rejects, h.Gaps)
	}
}

func TestTheShippedMosquittoSettingsKeepSparkplugForAStoppedDaemon(t *testing.T) {
	t.Parallel()
	shipped, err := os.ReadFile(filepath.Join(testenv.Root(), "deploy/mosquitto/shaftwatch.conf"))
	if err != nil {
		t.Fatal(err)
	}
	d := rig.New(t, sparkplugShip+rig.Through(testenv.StartMosquitto(t, string(shipped)))).Start()
	n := newNode(t, d)
	n.birth(0)
	n.send(0, 20, false)
	d.AwaitTrend(rig.At(10))
	d.Stop()

	n.stressAlias = 2
	n.birth(20)
	n.send(20, 40, false)
	d.Start().AwaitTrend(rig.At(30))
	wantStress(t, d, 0, 0)
	if h := d.Health(); h.Rejects != 0 || h.Gaps != 0 {
		t.Errorf("%d rejects and %d gaps", h.Rejects, h.Gaps)
	}
}
