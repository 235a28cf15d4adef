package faults_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/broker"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

const (
	monthDays = 30
	blockS    = 5
	// The shaft turns from startS after midnight until stopS before the day's data ends.
	startS, stopS = 30, 30
)

// month is a ship with the real program, broker and InfluxDB. The link to the broker can be cut.
type month struct {
	*rig.Daemon
	t       *testing.T
	broker  *testenv.Mosquitto
	link    *testenv.Link
	influx  *testenv.Influx
	gateway *broker.Publisher
	random  *rand.Rand

	tensileMPa int
	past       [][]sim.Message
	outages    int
}

func newMonth(t *testing.T, seed uint64) *month {
	m := &month{t: t, broker: testenv.StartMosquitto(t), influx: testenv.StartInflux(t, "ship"), random: rand.New(rand.NewPCG(seed, 2)), tensileMPa: 600}
	m.link = testenv.StartLink(t, m.broker.Addr)
	m.Daemon = rig.New(t, m.vesselFile()).Start()
	m.Vessel.MQTT.Broker = m.broker.URL // The gateway's own link stays up.
	m.gateway = m.Dial()
	return m
}

func (m *month) vesselFile() string {
	return strings.Replace(rig.BinaryShip, "tensile_mpa: 600", fmt.Sprint("tensile_mpa: ", m.tensileMPa), 1) + rig.Patient +
		fmt.Sprintf("mqtt: {broker: \"tcp://%s\", keepalive: 2s, max_messages_per_s: 1000000}\n", m.link.Addr) +
		fmt.Sprintf("influxdb: [{id: ship, url: %q, api: v1, bucket: ship, alarm_after: 1s}]\nstorage: {raw_size_mib: 1}\n", m.influx.URL)
}

func (m *month) must(err error) {
	m.t.Helper()
	if err != nil {
		m.t.Fatal(err)
	}
}

func (m *month) send(messages []sim.Message) {
	m.must(rig.Send(m.t.Context(), m.gateway, messages, 0))
}

// deliver returns once the messages are stored.
func (m *month) deliver(messages []sim.Message) {
	m.send(messages)
	m.AwaitRaw(messages[len(messages)-2:])
}

// monthFaults are the ways to deliver a part of a day's messages badly. None of them loses a message.
func monthFaults() map[string]func(*month, []sim.Message) {
	return map[string]func(*month, []sim.Message){
		"a kill, and another in the recovery": func(m *month, part []sim.Message) {
			m.send(part)
			time.Sleep(time.Duration(m.random.Int64N(int64(30 * time.Millisecond))))
			m.Kill()
			m.Launch()
			time.Sleep(time.Duration(m.random.Int64N(int64(150 * time.Millisecond))))
			m.Kill()
			m.Start()
		},
		"the broker crashes back to its last save": func(m *month, part []sim.Message) {
			m.Stop()
			m.send(part)
			m.broker.Stop() // It saves the queue, which the daemon then empties.
			m.broker.Start()
			m.Start().AwaitRaw(part[len(part)-2:])
			m.broker.Kill()
			m.broker.Start()
			m.Await("the second delivery", func(h record.Health) bool { return h.Messages >= 2*int64(len(part)) })
		},
		"an earlier day comes again": func(m *month, part []sim.Message) {
			m.send(part[:len(part)/2])
			m.send(m.past[m.random.IntN(len(m.past))])
			m.send(part[len(part)/2:])
		},
		"the link to the broker is cut": func(m *month, part []sim.Message) {
			m.link.Hang()
			m.send(part)
			m.Await("the cut to be noticed", func(h record.Health) bool { return !h.Broker.Connected && len(h.Problems) > 0 })
			m.link.Restore()
		},
		"the disk is full": func(m *month, part []sim.Message) {
			m.LimitFiles(0)
			m.send(part[:len(part)-2])
			m.AwaitAlarm("storage_low", true)
			m.LimitFiles(unix.RLIM_INFINITY)
			m.AwaitAlarm("storage_low", false)
			m.send(part[len(part)-2:])
		},
		"InfluxDB is away during a kill": func(m *month, part []sim.Message) {
			m.influx.Stop()
			m.deliver(part)
			m.AwaitAlarm("influx_unreachable/ship", true)
			m.Kill()
			m.influx.Start()
			m.Start()
		},
		"InfluxDB refuses the points": (*month).refusePoints,
		"the data moves to a new computer": func(m *month, part []sim.Message) {
			file := filepath.Join(m.t.TempDir(), "ship.backup")
			m.Stop()
			m.send(part)
			_, saved := m.Command("backup", file)
			m.must(os.RemoveAll(m.Vessel.DataDir))
			if _, restored := m.Command("restore", file); saved != 0 || restored != 0 {
				m.t.Fatalf("backup gave %d, and restore %d", saved, restored)
			}
			m.Start()
		},
		"a gateway sends nonsense": func(m *month, part []sim.Message) {
			before := m.Health().Rejects
			hours := ingest.AppendBinary(nil, ingest.Block{StartNs: int64(rig.Epoch), RateHz: 0.001, Values: slices.Repeat([]float64{100}, 50)})
			m.send([]sim.Message{{Topic: part[0].Topic, Payload: []byte("{")}, {Topic: m.Vessel.Shafts[0].Speed.Topic, Payload: hours}})
			m.send(part)
			m.Await("both messages to be refused", func(h record.Health) bool { return h.Rejects == before+2 })
		},
	}
}

// refusePoints points the daemon at a retention policy that has passed, and then follows the manual's advice.
func (m *month) refusePoints(part []sim.Message) {
	m.AwaitSent()
	m.influx.Query("", "CREATE RETENTION POLICY brief ON ship DURATION 1h REPLICATION 1 DEFAULT")
	m.deliver(part)
	m.AwaitAlarm("influx_refused/ship", true)
	m.AwaitSent()
	m.influx.Query("", "ALTER RETENTION POLICY autogen ON ship DEFAULT; DROP RETENTION POLICY brief ON ship")
	moved := filepath.Join(m.t.TempDir(), "resend.lp")
	m.must(os.Rename(m.Health().Targets[0].RefusedFile, moved))
	file, err := os.Open(moved)
	m.must(err)
	response, err := http.Post(m.influx.URL+"/write?db=ship", "text/plain", file)
	m.must(err)
	response.Body.Close()
	m.AwaitAlarm("influx_refused/ship", false)
}

// dayOfMonth returns a day's messages. The shaft starts, crosses the barred range four times, and stops.
func dayOfMonth(t *testing.T, day int, seconds float64) (messages []sim.Message) {
	holdS := (seconds - 260) / 2
	programme := sim.From(0).Hold(10).Ramp(80, 50).Hold(holdS).Ramp(35, 70).Ramp(75+float64(day%10), 70).Hold(holdS).Ramp(0, 50).Hold(10)
	ship, err := sim.New(sim.Vessel(), sim.Options{Programme: programme, StartNs: int64(rig.At(float64(day) * 86400)), RateHz: 100, NoiseMPa: 0.2, Seed: uint64(day)})
	if err != nil {
		t.Fatal(err)
	}
	for !ship.Done() {
		for _, out := range ship.Next(blockS * time.Second) {
			messages = append(messages, sim.Message{Topic: out.Signal.Topic, Payload: ingest.AppendBinary(nil, out.Block)})
		}
	}
	return messages
}

// sail plays the month. What happens on board comes from the seed alone: outages that lose data, and edits of the
// vessel file. Each day has three parts, and the faults are taken in a random order for the first and the last.
func (m *month) sail(seed uint64, days [][]sim.Message, faults []string) {
	onBoard := rand.New(rand.NewPCG(seed, 1))
	for day, messages := range days {
		third := len(messages) / 6 * 2
		parts := [][]sim.Message{messages[:third], messages[third : 2*third], messages[2*third:]}
		if onBoard.IntN(3) == 0 {
			from := 2 * (1 + onBoard.IntN(third/8))
			parts[1], m.outages = slices.Concat(parts[1][:from], parts[1][from+2*(4+onBoard.IntN(8)):]), m.outages+1
		}
		for i, part := range parts {
			if i == 1 || day == 0 || len(faults) == 0 || m.random.IntN(2*(monthDays-day)-i/2) >= len(faults) {
				m.deliver(part)
			} else {
				m.t.Logf("day %d: %s", day, faults[0])
				monthFaults()[faults[0]](m, part)
				m.AwaitRaw(part[len(part)-2:])
				faults = faults[1:]
			}
			if i == 0 && onBoard.IntN(4) == 0 {
				m.tensileMPa = 560 + onBoard.IntN(80)
				m.Stop()
				m.Rewrite(m.vesselFile())
				m.Start()
			}
		}
		m.past = append(m.past, slices.Concat(parts...))
	}
	if len(faults) > 0 {
		m.t.Fatalf("the month had no room for %q", faults)
	}
	m.AwaitSent()
	m.Stop()
}

// wantNoSilentBlindness checks that each stretch under way with no trend, if it is longer than the default
// silence and a window at 30 rpm, is an outage with an alarm and a gap on record.
func (m *month) wantNoSilentBlindness(dayS float64) {
	const longest = 13 * time.Second
	alarms, gaps, holes := rig.Stored[record.Alarm](m.Daemon, store.Query{Kind: record.KindAlarm}), gaps(m.Daemon), 0
	for day := range monthDays {
		from, until := rig.At(float64(day)*86400+startS), rig.At(float64(day)*86400+dayS-stopS)
		for _, trend := range append(rig.Stored[record.Trend](m.Daemon, store.Query{Kind: record.KindTrend, From: from, To: until}), record.Trend{Time: until}) {
			within := func(t record.Time) bool { return t >= from && t <= trend.Time }
			if trend.Time.Sub(from) > longest {
				holes++
				alarmed := slices.ContainsFunc(alarms, func(a record.Alarm) bool { return a.Kind == record.DataGap && a.Active && within(a.Time) })
				if recorded := slices.ContainsFunc(gaps, func(q record.Quality) bool { return within(q.Time) }); !alarmed || !recorded {
					m.t.Errorf("nothing was judged from %s to %s; alarm: %t, gap: %t", from.RFC3339(), trend.Time.RFC3339(), alarmed, recorded)
				}
			}
			from = trend.Time
		}
	}
	if holes != m.outages || holes == 0 {
		m.t.Errorf("%d stretches were not judged, in %d outages", holes, m.outages)
	}
}

// The test of the same name in internal/daemon has a simulated clock. It shows that the alarms come in time.
func TestAMonthOfFaultsChangesNoTotalAndHidesNoBlindness(t *testing.T) {
	t.Parallel()
	seed, dayS := rig.Soak[uint64](1, 2), rig.Soak(600.0, 4*3600)
	var faults []string
	for range rig.Soak(1, 5) {
		faults = slices.AppendSeq(faults, slices.Values(slices.Sorted(maps.Keys(monthFaults()))))
	}
	calm, rough := newMonth(t, seed), newMonth(t, seed)
	rough.random.Shuffle(len(faults), reflect.Swapper(faults))
	var days [][]sim.Message
	for day := range monthDays {
		days = append(days, dayOfMonth(t, day, dayS))
	}
	calm.sail(seed, days, nil)
	rough.sail(seed, days, faults)

	rough.wantNoSilentBlindness(dayS)
	for _, query := range []string{"SELECT count(rpm), max(stress_mpa), spread(rpm) FROM torsion", "SELECT count(duration_s), max(peak_stress_mpa) FROM passage"} {
		if got, want := rough.influx.Query("ship", query), calm.influx.Query("ship", query); len(want) != 1 || !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives %v, want %v", query, got, want)
		}
	}
	passages := store.Query{Kind: record.KindPassage}
	if got, want := rig.Stored[record.Passage](rough.Daemon, passages), rig.Stored[record.Passage](calm.Daemon, passages); len(want) < 3*monthDays || !reflect.DeepEqual(got, want) {
		t.Errorf("the %d passages are not the %d of the undisturbed month", len(got), len(want))
	}
	got, want := totals(rough.Start()), totals(calm.Start())
	if t.Logf("%.0f cycles in %.1f hours, with %d outages", got.Cycles, got.CountedHours, rough.outages); !reflect.DeepEqual(got, want) {
		t.Errorf("lifetime totals:\n got %+v\nwant %+v", got, want)
	}
}
