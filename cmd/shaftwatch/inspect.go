package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/internal/command/inspect"
)

func inspectCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "inspect RECORDING",
		Short: "Show the channels, units, rate, length, range and mean of a recording",
		Long: `Read a recording through, and show what was understood of it. "-" is standard input.

The flags settle what a file leaves ambiguous. For the commands that take a
vessel file, write the same settings in its "recording" block.`,
		Args: cobra.ExactArgs(1),
	}
	asJSON, options := addJSONFlag(cmd), addRecordingFlags(cmd)
	cmd.Flags().StringVar(&options.TimeColumn, "time-column", "", "the name or number of the time column, or none")
	cmd.Flags().StringVar(&options.TimeUnit, "time-unit", "", "the unit of a numeric time: s, ms, us, ns, min, h or d")
	cmd.Flags().StringVar(&options.DateOrder, "date-order", "", "dmy, mdy or ymd")
	timeRange := addTimeFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		within, err := timeRange()
		if err != nil {
			return err
		}
		result, warnings, err := inspect.File(cmd.Context(), args[0], *options, within)
		printWarnings(cmd, warnings)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), result)
		}
		return printSurvey(cmd.OutOrStdout(), result)
	}
	return cmd
}

func printSurvey(w io.Writer, s inspect.Result) error {
	figure := func(v *float64) string {
		if v == nil {
			return "-"
		}
		return strconv.FormatFloat(*v, 'g', 7, 64)
	}
	fmt.Fprintf(w, "Format: %s\n", s.Format)
	if s.TimeColumn != "" {
		fmt.Fprintf(w, "Time:   column %q\n", s.TimeColumn)
	}
	date := s.StartedAt.Round(time.Millisecond).Format("2006-01-02 15:04:05.000 MST")
	switch {
	case s.StartS == nil:
	case s.StartedAt.IsZero():
		fmt.Fprintf(w, "Start:  %s s\n", figure(s.StartS))
	case *s.StartS > 1e9:
		fmt.Fprintf(w, "Start:  %s\n", date)
	default:
		fmt.Fprintf(w, "Start:  %s s, which is %s\n", figure(s.StartS), date)
	}
	table := newTable(w)
	if len(s.Channels) == 0 || slices.ContainsFunc(s.Channels, func(c inspect.Channel) bool { return c.Pulses == nil }) {
		fmt.Fprintln(table, "\nColumn\tName\tUnit\tRate Hz\tLength s\tSamples\tMissing\tGaps\tFirst\tMin\tMax\tMean\tStd dev")
	}
	var pulses []string
	for _, c := range s.Channels {
		if p := c.Pulses; p != nil {
			pulses = append(pulses, fmt.Sprintf("Column %d, %s, holds %d pulse times from %s to %s s: %.4g to %.4g pulses a second, and %.4g on average.\n",
				c.Column, c.Name, c.Samples, figure(&p.FromS), figure(&p.ToS), p.LowestHz, p.HighestHz, p.MeanHz))
			continue
		}
		rate := figure(c.RateHz)
		if c.RateHz == nil && c.DurationS != nil {
			rate = "irregular"
		}
		fmt.Fprintf(table, "%d\t%s\t%s\t%s\t%s\t%d\t%d\t%d\t%s\t%s\t%s\t%s\t%s\n", c.Column, c.Name, cmp.Or(c.Unit, "-"),
			rate, figure(c.DurationS), c.Samples, c.Missing, c.Gaps, figure(c.First), figure(c.Min), figure(c.Max), figure(c.Mean), figure(c.StdDev))
	}
	if err := table.Flush(); err != nil {
		return err
	}
	if len(pulses) > 0 {
		fmt.Fprint(w, "\n", strings.Join(pulses, ""))
	}
	return nil
}
