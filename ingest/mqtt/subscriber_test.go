package mqtt_test

import (
	"context"
	"log/slog"
	"os"
	"strings"
	"testing"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/shaftwatch/shaftwatch/ingest/mqtt"
	"github.com/shaftwatch/shaftwatch/internal/broker"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// The tests in internal/broker try the subscriber through restarts and hung links, with real brokers.

func must(err error) {
	if err != nil {
		panic(err)
	}
}

// brokerWithAMessage starts the embedded broker, and leaves a retained message on it.
func brokerWithAMessage(topic, payload string) (url string, stop func()) {
	dir, err := os.MkdirTemp("", "broker")
	must(err)
	e, err := broker.StartEmbedded(context.Background(), broker.EmbeddedOptions{Listen: "127.0.0.1:0", Dir: dir}, slog.New(slog.DiscardHandler))
	must(err)
	url = "tcp://" + e.Addr()
	gateway := paho.NewClient(paho.NewClientOptions().AddBroker(url).SetClientID("gateway"))
	wait := func(token paho.Token) {
		token.Wait()
		must(token.Error())
	}
	wait(gateway.Connect())
	wait(gateway.Publish(topic, 1, true, payload))
	gateway.Disconnect(1000)
	return url, func() {
		e.Close()
		must(os.RemoveAll(dir))
	}
}

func run(t *testing.T, s *mqtt.Subscriber) *mqtt.Subscriber {
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		s.Run(t.Context())
	}()
	t.Cleanup(func() { <-stopped })
	return s
}

func TestNoClientIDNoLogAndARepeatedAckDoNoHarm(t *testing.T) {
	url, stop := brokerWithAMessage("ship/stress", "1")
	t.Cleanup(stop)
	topics := []string{"ship/#"}
	s := mqtt.NewSubscriber(mqtt.Options{URL: url}, topics, nil)
	topics[0] = "changed/by/the/caller"
	select {
	case m := <-run(t, s).Messages():
		m.Ack()
		m.Ack()
		if m.Topic != "ship/stress" || !m.Retained {
			t.Errorf("got %+v", m)
		}
	case <-time.After(testenv.Patience):
		t.Fatalf("no message; status %+v", s.Status())
	}
	mqtt.Message{}.Ack()
}

func TestAMessageAtQoS0IsMarked(t *testing.T) {
	m := testenv.StartMosquitto(t)
	s := run(t, mqtt.NewSubscriber(mqtt.Options{URL: m.URL}, []string{"ship/#"}, nil))
	<-s.Ready()
	gateway := paho.NewClient(paho.NewClientOptions().AddBroker(m.URL))
	gateway.Connect().Wait()
	defer gateway.Disconnect(0)
	for qos := range byte(3) {
		gateway.Publish("ship/stress", qos, false, "1")
		select {
		case got := <-s.Messages():
			if got.Ack(); got.AtMostOnce != (qos == 0) {
				t.Errorf("at QoS %d: %+v", qos, got)
			}
		case <-time.After(testenv.Patience):
			t.Fatalf("no message at QoS %d; status %+v", qos, s.Status())
		}
	}
}

func TestABadURLOrTopicShowsInTheStatus(t *testing.T) {
	url, stop := brokerWithAMessage("ship/stress", "1")
	t.Cleanup(stop)
	for want, s := range map[string]*mqtt.Subscriber{
		"unknown protocol": mqtt.NewSubscriber(mqtt.Options{URL: strings.Replace(url, "tcp", "http", 1)}, []string{"ship/#"}, nil),
		"subscribe":        mqtt.NewSubscriber(mqtt.Options{URL: url}, []string{"ship/#/stress"}, nil),
	} {
		run(t, s)
		testenv.Eventually(t, "a problem with "+want, func() bool { return strings.Contains(s.Status().Problem, want) })
		if s.Status().Connected {
			t.Errorf("connected in spite of %q", s.Status().Problem)
		}
	}
}
