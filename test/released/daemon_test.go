package released_test

import (
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// runningDaemon lists what only a running daemon shows: the routes outside the API, the metrics,
// the MQTT announcements, what InfluxDB receives, and the results of the commands that need a
// broker or a store.
func runningDaemon(t *testing.T) names {
	broker, influx := testenv.StartMosquitto(t), testenv.StartInflux(t, "ship")
	dir, web := inputs(t), testenv.FreeAddr(t)
	vessel := testenv.WriteFile(t, dir, "daemon.yaml", string(read(t, filepath.Join(dir, "ship.yaml")))+fmt.Sprintf(`data_dir: data
http: {listen: %q}
mqtt: {broker: %q}
influxdb: [{url: %q, api: v1, bucket: ship}]
`, web, broker.URL, influx.URL))
	daemon := testenv.StartProcess(t, exec.Command(testenv.Binary(t), "run", "-c", vessel))
	daemon.WaitListening(t, web)
	testenv.Eventually(t, "the daemon to subscribe", func() bool {
		status, _ := get(t, web, "/healthz")
		return status == http.StatusOK
	})

	found := names{}
	for _, route := range []string{"/", "/healthz", "/metrics"} {
		status, _ := get(t, web, route)
		found.add("GET", route, fmt.Sprint(status))
	}
	_, health := get(t, web, "/healthz")
	found.addJSON(t, "GET /healthz", health)

	// The shaft stays in its barred range, which raises an alarm.
	const alarmTopic, summaryTopic = "shaftwatch/ship/alarm/barred_range_dwell/main", "shaftwatch/ship/summary"
	announced := subscribe(t, broker.URL, "shaftwatch/#")
	run(t, dir, "simulate -c daemon.yaml -o dwell --programme 0:53,15:53")
	found.addCommands(t, dir, "replay -c daemon.yaml dwell/*.csv --speed 0 --start 2020-01-01T00:00:00Z")
	testenv.Eventually(t, "announcements on "+alarmTopic+" and "+summaryTopic, func() bool {
		return announced(alarmTopic) != nil && announced(summaryTopic) != nil
	})
	found.addJSON(t, "MQTT "+alarmTopic, announced(alarmTopic))
	found.addJSON(t, "MQTT "+summaryTopic, announced(summaryTopic))

	// Some metrics exist only while samples arrive.
	gateway := testenv.StartProcess(t, exec.Command(testenv.Binary(t), "simulate", "-c", vessel, "--publish", "--programme", "0:53,600:53", "--speed", "4"))
	testenv.Eventually(t, "the metric shaftwatch_tau2_mpa of a turning shaft", func() bool {
		_, metrics := get(t, web, "/metrics")
		found.addMetrics(string(metrics))
		return strings.Contains(string(metrics), "\nshaftwatch_tau2_mpa{")
	})
	gateway.Kill()

	// These two measurements have a field of each of the four types between them.
	for _, query := range []string{"SELECT * FROM alarm WHERE kind = 'barred_range_dwell'", "SELECT * FROM health"} {
		testenv.Eventually(t, "a point for "+query, func() bool { return len(influx.Query("ship", query)) > 0 })
	}
	for _, measurement := range []string{"alarm", "health"} {
		for _, row := range influx.Query("ship", "SHOW FIELD KEYS FROM "+measurement) {
			found.add("InfluxDB", measurement, "field", row["fieldKey"], row["fieldType"])
		}
	}
	for _, row := range influx.Query("ship", "SHOW TAG KEYS FROM health") {
		found.add("InfluxDB health tag", row["tagKey"])
	}

	if status := daemon.Stop(); status != 0 {
		t.Fatalf("the daemon ended with status %d:\n%s", status, daemon.Output())
	}
	found.addCommands(t, dir, "export -c daemon.yaml --kind speed", "export -c daemon.yaml --raw raw --from 2001-01-01")
	return found
}

var (
	sampleLine = regexp.MustCompile(`(?m)^(shaftwatch_\w+)(\{.*\})? `)
	labelName  = regexp.MustCompile(`[{,](\w+)="`)
)

// addMetrics adds the project's own Prometheus metrics, and the names of their labels.
func (n names) addMetrics(text string) {
	for _, sample := range sampleLine.FindAllStringSubmatch(text, -1) {
		n.add("metric", sample[1])
		for _, label := range labelName.FindAllStringSubmatch(sample[2], -1) {
			n.add("metric", sample[1], "label", label[1])
		}
	}
}

func get(t *testing.T, address, route string) (status int, body []byte) {
	t.Helper()
	response, err := http.Get("http://" + address + route)
	must(t, err)
	defer response.Body.Close()
	body, err = io.ReadAll(response.Body)
	must(t, err)
	return response.StatusCode, body
}

// subscribe returns a function that gives the latest payload on a topic, or nil if there is none.
func subscribe(t *testing.T, url, filter string) func(topic string) []byte {
	var mu sync.Mutex
	latest := map[string][]byte{}
	client := mqtt.NewClient(mqtt.NewClientOptions().AddBroker(url))
	wait := func(token mqtt.Token) {
		token.Wait()
		must(t, token.Error())
	}
	wait(client.Connect())
	t.Cleanup(func() { client.Disconnect(0) })
	wait(client.Subscribe(filter, 1, func(_ mqtt.Client, m mqtt.Message) {
		mu.Lock()
		defer mu.Unlock()
		latest[m.Topic()] = m.Payload()
	}))
	return func(topic string) []byte {
		mu.Lock()
		defer mu.Unlock()
		return latest[topic]
	}
}
