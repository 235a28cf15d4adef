package broker

import (
	"context"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

func TestTheWindowIsFoundWhileTheSubscriberGoesOn(t *testing.T) {
	for setting, want := range map[int]int64{1: 1, 20: 20, 1000: 256} {
		t.Run(fmt.Sprint(setting), func(t *testing.T) {
			t.Parallel()
			o := Options{URL: testenv.StartMosquitto(t, fmt.Sprint("max_inflight_messages ", setting)).URL}
			s, _ := subscribe(t, o, "ship/#")
			var delivered, window atomic.Int64
			probe := WindowProbe{Options: o, Topics: []string{"ship/#"}, Enough: 256, Delivered: delivered.Load, Reached: func(n int) { window.Store(int64(n)) }}
			ctx, cancel := context.WithTimeout(t.Context(), testenv.Patience)
			defer cancel()
			ended := make(chan error, 1)
			go func() { ended <- probe.Run(ctx) }()
			for sent := 0; len(ended) == 0; sent += 50 {
				publishCount(t, o, sent, sent+50)
				expectCount(t, s, sent, sent+50, true)
				delivered.Add(50)
				time.Sleep(100 * time.Millisecond)
			}
			if err := <-ended; err != nil || window.Load() != want {
				t.Errorf("the window is %d, want %d; %v", window.Load(), want, err)
			}
		})
	}
}
