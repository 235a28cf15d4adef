package mqtt_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/ingest/mqtt"
)

// This program receives a message from a sensor gateway, decodes it, and only then acknowledges it.
func Example() {
	// The helper starts a broker on this machine, and sends it one message. Use your own broker's URL.
	url, stop := brokerWithAMessage("ship/stress", `{"t": 1766311200, "rate_hz": 500, "values": [31.5, 32, 30.25]}`)
	defer stop()

	subscriber := mqtt.NewSubscriber(mqtt.Options{URL: url, ClientID: "logger"}, []string{"ship/#"}, nil)
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		subscriber.Run(ctx)
	}()
	decoder, err := ingest.NewDecoder(ingest.PayloadFormat{})
	if err != nil {
		log.Fatal(err)
	}

	select { // A real program does this in a loop.
	case m := <-subscriber.Messages():
		if block, err := decoder.Decode(m.Payload, time.Now().UnixNano()); err != nil {
			fmt.Println(m.Topic, "cannot be read:", err)
		} else {
			fmt.Println(m.Topic, block.RateHz, "Hz", block.Values)
		}
		m.Ack()
	case <-ctx.Done():
		fmt.Println("no message:", subscriber.Status().Problem)
	}
	cancel()
	<-stopped // Run sends the last acknowledgements before it returns.
	// Output: ship/stress 500 Hz [31.5 32 30.25]
}
