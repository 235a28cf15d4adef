package receive

import (
	"fmt"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

const (
	timeMs    = 1766311200000
	dataTopic = "spBv1.0/ship/DDATA/gateway/shaft"
)

var stress = ingest.PayloadFormat{Encoding: ingest.Sparkplug, Metric: "stress", RateHz: 100}

// play gives a receiver the messages of a script, with a restart before each. A word of the script is
// a type, a seq, and the alias that the stress of 60 has at that time. The other of the aliases 1
// and 2 belongs to a value of 2. For each data message of the signal, the result has what was read, or
// "?" if a birth is wanted.
func play(t *testing.T, format ingest.PayloadFormat, script string) string {
	t.Helper()
	var state []byte
	var results []string
	for word := range strings.FieldsSeq(script) {
		var kind string
		var seq uint8
		var alias uint64
		if _, err := fmt.Sscan(strings.ReplaceAll(word, ",", " "), &kind, &seq, &alias); err != nil {
			t.Fatal(err)
		}
		topic := map[string]string{
			"data": dataTopic, "birth": "spBv1.0/ship/DBIRTH/gateway/shaft", "node": "spBv1.0/ship/NBIRTH/gateway",
			"other": "spBv1.0/ship/DDATA/gateway/pump", "command": "spBv1.0/ship/NCMD/gateway",
		}[kind]
		metrics := []testenv.SparkplugMetric{{Alias: alias, Values: []float64{60}}, {Alias: 3 - alias, Values: []float64{2}}}
		if kind == "birth" {
			metrics[0].Name, metrics[1].Name = "stress", "pressure"
		}
		r, err := New(dataTopic, format)
		if err != nil || r.UnmarshalBinary(state) != nil {
			t.Fatal("cannot restart", err)
		}
		parts, err := r.Read(topic, testenv.SparkplugPayload(timeMs, seq, metrics...), false, 0)
		switch _, wanted := r.BirthWanted(); {
		case kind != "data":
		case wanted && err != nil && len(parts) == 0:
			results = append(results, "?")
		case len(parts) == 0:
			results = append(results, "-")
		default:
			results = append(results, fmt.Sprint(parts[0].Values[0]))
		}
		if state, err = r.MarshalBinary(); err != nil {
			t.Fatal(err)
		}
	}
	return strings.Join(results, " ")
}

func TestAnAliasIsTrustedOnlyWhileNoMessageIsMissing(t *testing.T) {
	for name, c := range map[string]struct{ script, want string }{
		"in order":                     {"node,0,1 birth,1,1 data,2,1 data,3,1", "60 60"},
		"past 255":                     {"birth,254,1 data,255,1 data,0,1 data,1,1", "60 60 60"},
		"beside another device":        {"birth,1,1 other,2,2 data,3,1 other,4,2 data,5,1", "60 60"},
		"beside a command":             {"birth,1,1 command,77,1 data,2,1", "60"},
		"a missed birth":               {"birth,1,1 data,2,1 data,9,2 data,10,2 node,0,2 birth,1,2 data,2,2", "60 ? ? 60"},
		"a break on another device":    {"birth,1,1 other,9,1 data,10,2", "?"},
		"no birth of the device":       {"birth,1,1 data,2,1 node,0,2 data,1,2", "60 ?"},
		"a start in the middle":        {"data,40,1", "?"},
		"repeats":                      {"birth,1,1 data,2,1 data,3,1 birth,1,1 data,2,1 data,3,1 data,4,1", "60 60 - - 60"},
		"a repeat from before a birth": {"birth,1,1 data,2,1 birth,3,2 data,4,2 data,2,1", "60 60 ?"},
	} {
		if got := play(t, stress, c.script); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestAnAliasFromTheVesselFile(t *testing.T) {
	format := stress
	format.Alias, format.SampleType = new(uint64(1)), "float64"
	if got := play(t, format, "data,40,1 data,41,1 data,7,2"); got != "60 60 ?" {
		t.Errorf("with a name: got %q", got)
	}
	format.Metric = ""
	if got := play(t, format, "data,40,1 data,7,1"); got != "60 60" {
		t.Errorf("alone: got %q", got)
	}

	first, _ := New(dataTopic, format)
	format.Alias = new(uint64(2))
	second, _ := New(dataTopic, format)
	a, _ := first.StateName()
	if b, _ := second.StateName(); a == b {
		t.Errorf("two signals store their aliases under %s", a)
	}
}

func TestTheStateOfTheFirstReleaseOpens(t *testing.T) {
	r, _ := New(dataTopic, stress)
	if name, _ := r.StateName(); name != "sparkplug/"+dataTopic+"/stress" {
		t.Errorf("the name is %s", name)
	}
	// Version 1, alias 2, data type 31.
	if err := r.UnmarshalBinary([]byte{1, 2, 0, 0, 0, 0, 0, 0, 0, 31, 0, 0, 0, 1}); err != nil {
		t.Fatal(err)
	}
	payload := testenv.SparkplugPayload(timeMs, 0, testenv.SparkplugMetric{Alias: 2, Values: []float64{60}})
	withoutSeq := payload[:len(payload)-2]
	if parts, err := r.Read(dataTopic, withoutSeq, false, 0); err != nil || len(parts) != 1 {
		t.Errorf("got %v, %v", parts, err)
	}
}
