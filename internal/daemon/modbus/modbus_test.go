package modbus

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// ship is a daemon whose state is fixed. The real one is polled in test/onboard.
type ship struct {
	live  record.Live
	ageNs atomic.Int64
}

func (s *ship) Live() record.Live { return s.live }
func (s *ship) Pulse() (uptime, age time.Duration) {
	return (1<<16 + 7) * time.Second, time.Duration(s.ageNs.Load())
}

func parse(t *testing.T, text string) *config.Vessel {
	t.Helper()
	v, err := config.Parse("vessel.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func serve(t *testing.T, s *ship, keys string) (address string) {
	t.Helper()
	address = testenv.FreeAddr(t)
	server, err := Listen(parse(t, fmt.Sprintf("%smodbus: {listen: %q, %s}", sim.VesselYAML, address, keys)), s, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(server.Close)
	return address
}

func alarm(kind record.AlarmKind, section string, severity record.Severity) record.Alarm {
	return record.Alarm{AlarmKey: record.AlarmKey{Kind: kind, Shaft: "main", Section: section}, Cause: record.Cause{Severity: severity}, Active: true}
}

func TestMbpollReadsTheShip(t *testing.T) {
	answered, shelved := alarm(record.SensorFault, "", record.Warning), alarm(record.Tau2Exceeded, "intermediate", record.Critical)
	answered.Acknowledged, shelved.ShelvedUntil = true, 1
	s := &ship{live: record.Live{
		Alarms: []record.Alarm{alarm(record.Tau1Exceeded, "intermediate", record.Major), answered, shelved},
		Shafts: []record.LiveShaft{{
			ID: "main", Watch: record.Watched, Motion: record.Turning, Astern: true, RPM: new(81.25), TorqueKNm: new(-567.891), PowerKW: new(4831.9),
			Sections: []record.LiveSection{{StressMPa: new(60.0), ShareOfLimit: new(0.5)}, {StressMPa: new(49.5), ShareOfLimit: new(1.125)}, {}},
		}},
	}}
	address := serve(t, s, "alarms: [spare, sensor_fault/main/intermediate, sensor_fault/main]")
	expect := func(table string, from int, want ...int) {
		t.Helper()
		if got := testenv.Mbpoll(t, address, table, from, len(want)); !slices.Equal(got, want) {
			t.Errorf("table %s from %d: got %v, want %v", table, from, got, want)
		}
	}
	expect("3", 0, 7, 1, 2, 2, 1, 0)
	expect("4", 0, 7, 1, 2, 2, 1, 0)
	expect("3", 100, 1, 3)
	expect("3:int", 102, 8125, -567891, 48319, 4950, 1125)
	expect("3", 120, 3, 4, 0, 0, 0, 1)
	expect("1", 120, 1, 0, 0, 0, 0, 1)
	expect("3", 5000, 0, 0, 1)

	s.ageNs.Store(int64(6 * time.Second))
	expect("3", 1, 0, 2)
	expect("3", 100, 0, 0)
	expect("3:int", 102, invalidInt32, invalidInt32, invalidInt32, invalidInt32, invalidInt32)
	expect("3", 112, 65535)

	_, port, _ := net.SplitHostPort(address)
	for refusal, arguments := range map[string]string{"Illegal function": "-t 4 -r 0 127.0.0.1 5", "Illegal data address": "-t 3 -r 199 -c 2 127.0.0.1"} {
		out, _ := exec.Command(testenv.Tool(t, "mbpoll"), strings.Fields("-1 -0 -o 10 -p "+port+" "+arguments)...).CombinedOutput()
		if !strings.Contains(string(out), refusal) {
			t.Errorf("%s: want %q in\n%s", arguments, refusal, out)
		}
	}
}

func TestOneBlindSectionLeavesNoStress(t *testing.T) {
	shaft := record.LiveShaft{Watch: record.Unwatched, Sections: []record.LiveSection{{StressMPa: new(9.0), ShareOfLimit: new(0.2)}, {}}}
	if stress, share := nearest(shaft); stress == 9 || share == 0.2 {
		t.Errorf("the quiet section speaks for the shaft: %v MPa, %v", stress, share)
	}
}

func TestAddressesStayPut(t *testing.T) {
	lines := func(text string) (lines []string) {
		registers, err := Layout(parse(t, text))
		if err != nil {
			t.Fatal(err)
		}
		for _, r := range registers {
			lines = append(lines, fmt.Sprint(r.Address, " ", r.Name, " ", r.Describe()))
		}
		return lines
	}
	grown := lines(strings.Replace(sim.VesselYAML, "    sections:\n", `    sections:
      - {id: thrust, kind: thrust, feature: collar, outer_diameter_mm: 500, material: {steel: carbon, tensile_mpa: 600}, sensor: {unit: MPa, topic: thrust}}
`, 1))
	if !slices.Equal(grown, lines(sim.VesselYAML)) {
		t.Error("a new section has changed the map")
	}
	// Ships are wired to these. A line may be added to the file, and none may be changed.
	wired, err := os.ReadFile("testdata/addresses.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(wired)) {
		if !slices.Contains(grown, strings.TrimSpace(line)) {
			t.Errorf("the map no longer has %q", line)
		}
	}
}

func TestEveryKindOfAlarmHasARegister(t *testing.T) {
	files, _ := filepath.Glob("../../record/*.go")
	found := 0
	for _, name := range files {
		source, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range regexp.MustCompile(`AlarmKind = "(\w+)"`).FindAllSubmatch(source, -1) {
			if found++; !slices.Contains(slices.Concat(shipKinds, shaftKinds), record.AlarmKind(match[1])) {
				t.Errorf("add %s to the end of shipKinds or shaftKinds", match[1])
			}
		}
	}
	if found != len(shipKinds)+len(shaftKinds) {
		t.Errorf("package record has %d kinds, and the map has %d", found, len(shipKinds)+len(shaftKinds))
	}
}

func TestMistakesInTheVesselFileAreRefused(t *testing.T) {
	for keys, want := range map[string]string{
		`listen: "0.0.0.0:0"`: "allow_anonymous",
		`listen: "127.0.0.1:0", alarms: [tau1_exceeded/main/middle]`: "tau1_exceeded/main/intermediate",
	} {
		if _, err := Listen(parse(t, sim.VesselYAML+"modbus: {"+keys+"}"), &ship{}, slog.New(slog.DiscardHandler)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", keys, err, want)
		}
	}
}

func dial(t *testing.T, address string) net.Conn {
	t.Helper()
	conn, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(testenv.Patience))
	return conn
}

// answers tells whether a connection gives the heartbeat.
func answers(conn net.Conn) bool {
	answer := make([]byte, 11)
	_, _ = conn.Write([]byte{0, 1, 0, 0, 0, 6, 1, 4, 0, 0, 0, 1})
	_, err := io.ReadFull(conn, answer)
	return err == nil && answer[10] == 7
}

func TestMalformedFramesHarmNoOtherClient(t *testing.T) {
	address, random := serve(t, &ship{}, ""), rand.New(rand.NewPCG(1, 2))
	controller := dial(t, address)
	for range 500 {
		frame := make([]byte, 8+random.IntN(12))
		for i := range frame {
			frame[i] = []byte{0, 0, 1, 2, 0xff, byte(random.Uint32())}[random.IntN(6)]
		}
		if random.IntN(4) > 0 { // A sound header lets the rest reach the decoder.
			binary.BigEndian.PutUint32(frame[2:], uint32(len(frame)-6))
			frame[7] = byte(random.IntN(18))
		}
		conn := dial(t, address)
		_, _ = conn.Write(frame)
		_ = conn.(*net.TCPConn).CloseWrite()
		if _, err := io.Copy(io.Discard, conn); errors.Is(err, os.ErrDeadlineExceeded) {
			t.Fatalf("the server holds on to a connection after % x", frame)
		}
		if _ = conn.Close(); !answers(controller) {
			t.Fatalf("no answer after % x", frame)
		}
	}
}

func TestIdleConnectionsAreBoundedAndEnded(t *testing.T) {
	full := serve(t, &ship{}, "idle_timeout: 1h")
	controller := dial(t, full)
	for range maxClients - 1 {
		dial(t, full)
	}
	if answers(dial(t, full)) || !answers(controller) {
		t.Error("a full server must refuse a new client, and go on answering the old ones")
	}

	testenv.Slow(t)
	address := serve(t, &ship{}, "idle_timeout: 1s")
	var idle []net.Conn
	for i := range maxClients {
		idle = append(idle, dial(t, address))
		_, _ = idle[i].Write([]byte{0, 1, 0, 0, 0, 200, 1, 4}[:i%9]) // nothing, or the start of a frame
	}
	for _, conn := range idle {
		if _, err := conn.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
			t.Fatalf("an idle connection was not ended: %v", err)
		}
	}
	testenv.Eventually(t, "room for a new client", func() bool { return answers(dial(t, address)) })
}
