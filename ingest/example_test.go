package ingest_test

import (
	"errors"
	"fmt"
	"io"
	"log"

	"github.com/shaftwatch/shaftwatch/ingest"
)

func ExampleOpen() {
	recording, err := ingest.Open("testdata/trial.csv", ingest.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer recording.Close()
	stress, err := recording.Find("stress")
	if err != nil {
		log.Fatal(err)
	}
	streams, err := recording.Streams(ingest.Selection{Channel: stress})
	for err == nil {
		var b ingest.Block
		if b, err = streams[0].Next(); err == nil {
			fmt.Println(b.Values, recording.Channels()[stress].Unit, "at", b.RateHz, "Hz")
		}
	}
	if !errors.Is(err, io.EOF) {
		log.Fatal(err)
	}
	// Output: [21.5 24.25 NaN 19.75] MPa at 500 Hz
}
