package config_test

import (
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
)

func TestDaemonDefaults(t *testing.T) {
	v, err := config.Parse("v.yaml", []byte(`vessel: {id: mv aurora}
mqtt: {broker: "ssl://localhost"}
http: {allow_anonymous: false}
influxdb: [{url: "http://127.0.0.1:8086", bucket: ship/week}]`))
	if err != nil {
		t.Fatal(err)
	}
	got := strings.Join([]string{v.MQTT.Broker, v.MQTT.ClientID, v.MQTT.StatePrefix, v.HTTP.Listen, v.InfluxDB[0].ID, v.InfluxDB[0].API}, " ")
	if want := "ssl://localhost:8883 shaftwatch-mv_aurora shaftwatch/mv_aurora 127.0.0.1:8080 127.0.0.1-8086-ship-week v2"; got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func TestDaemonMistakesNameTheKeyAndNoSecret(t *testing.T) {
	for text, want := range map[string]string{
		`mqtt: {broker: "tcp://u:s3cret@localhost"}`:                                             "mqtt.broker holds a login",
		`mqtt: {broker: "localhost:1883"}`:                                                       "mqtt.broker is not an address",
		`mqtt: {broker: "tcp://localhost", listen: ":1883"}`:                                     "mqtt.listen starts the embedded broker",
		`mqtt: {broker: "tcp://localhost", tls: {ca_file: a}}`:                                   "mqtt.broker is not encrypted",
		`mqtt: {username: gateway}`:                                                              "mqtt.username has no password",
		`http: {listen: localhost}`:                                                              "http.listen is",
		`http: {tls: {cert_file: a}}`:                                                            "http.tls.key_file is missing",
		`influxdb: [{url: "http://localhost?p=s3cret", bucket: b}]`:                              "influxdb[0].url holds a login",
		`influxdb: [{url: "http://localhost", bucket: b, api: v3}]`:                              "influxdb[0].api is",
		`influxdb: [{url: "http://localhost", bucket: b}, {url: "http://localhost", bucket: b}]`: "used twice",
		`storage: {max_size_mib: 100, raw_size_mib: 200}`:                                        "storage.raw_size_mib is 200",
	} {
		_, err := config.Parse("v.yaml", []byte(text))
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}
