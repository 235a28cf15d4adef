package main

import (
	"cmp"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/internal/broker"
	"github.com/shaftwatch/shaftwatch/internal/broker/playback"
	"github.com/shaftwatch/shaftwatch/internal/command/replay"
	"github.com/shaftwatch/shaftwatch/internal/daemon"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

type replayResult struct {
	Messages int         `json:"messages"`
	Start    record.Time `json:"start"`
	End      record.Time `json:"end"`
	OffsetS  record.Time `json:"offset_s"` // added to the recording's times
}

func replayCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "replay -c FILE RECORDING...",
		Short: "Publish a recording to the broker, as a gateway would",
		Long: `Publish a recording to the vessel file's broker, as a gateway would.

A recording with dates keeps them, and any other starts now. The daemon takes
it for real: it raises alarms and adds to the lifetime fatigue totals.`,
		Args: cobra.MinimumNArgs(1),
	}
	file, asJSON := addVesselFlag(cmd), addJSONFlag(cmd)
	speed := cmd.Flags().Float64("speed", 1, "`N` times real time; 0 for the most that mqtt.max_messages_per_s allows")
	startText := cmd.Flags().String("start", "", "the `TIME` of the first sample: now, Unix seconds or RFC 3339")
	cmd.RunE = func(cmd *cobra.Command, recordings []string) error {
		now := record.Time(time.Now().Truncate(time.Millisecond).UnixNano())
		start, err := parseStart(*startText, now)
		if err != nil {
			return err
		}
		if !(*speed >= 0) {
			return fmt.Errorf("--speed is %g; write 0 or more", *speed)
		}
		v, err := file.load()
		if err != nil {
			return err
		}
		gateway, err := daemon.Gateway(v)
		if err != nil {
			return err
		}
		source, err := replay.Open(v, recordings, start, now)
		if err != nil {
			return err
		}
		defer source.Close()
		publisher, err := broker.Dial(cmd.Context(), gateway)
		if err != nil {
			return fmt.Errorf("%w; start the broker, or the daemon if it has the embedded one", err)
		}
		defer publisher.Close()
		fastest := float64(v.MQTT.MaxMessagesPerS) / 10 // a second of data is five messages, and a few more where blocks meet
		sent, err := playback.Publish(cmd.Context(), publisher, source, playback.Pace{Start: time.Now(), Speed: min(cmp.Or(*speed, fastest), fastest)})
		printWarnings(cmd, source.Warnings())
		if err := cmp.Or(err, source.Err()); err != nil {
			return fmt.Errorf("after %d messages: %w", sent, err)
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), replayResult{sent, source.Start, source.End, source.Offset()})
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "published %d messages to %s, from %s to %s\n", sent, gateway.Address(), source.Start.RFC3339(), source.End.RFC3339())
		return err
	}
	return cmd
}

func parseStart(text string, now record.Time) (record.Time, error) {
	switch text {
	case "":
		return 0, nil
	case "now":
		return now, nil
	}
	start, err := record.ParseTime(text)
	if err != nil {
		return 0, fmt.Errorf("--start %w", err)
	}
	if start < -1 {
		return 0, fmt.Errorf("--start is %q; write a time from 1970 on", text)
	}
	return max(start, 1), nil
}
