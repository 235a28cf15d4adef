package main

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/assess/fatigue"
	"github.com/shaftwatch/shaftwatch/internal/command/staircase"
	"github.com/shaftwatch/shaftwatch/internal/feature/specimen"
	"github.com/shaftwatch/shaftwatch/internal/format/specimenlog"
)

func staircaseCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "staircase FILE",
		Short: "Fatigue strength from specimen tests",
		Long: `Find a fatigue strength from a staircase series, and the level of its next test.

FILE has the columns specimen, stress (or load) and failed, in test order. An
outcome is 1 or 0, fail or runout, x or o, or the number of cycles.

Exit status: 0 the series gives a strength, 2 bad input, 3 it gives none: it is
too short, or has one outcome, an uneven step or a broken sequence.`,
		Args: cobra.ExactArgs(1),
	}
	var method fatigue.StaircaseOptions
	cmd.Flags().BoolVar(&method.Modified, "modified", false, "each specimen was raised step by step until it failed")
	cmd.Flags().Float64Var(&method.Step, "step", 0, "the `INCREMENT` between levels (default: from the levels)")
	runout := cmd.Flags().Float64("runout", 0, "the `CYCLES` that make a run-out, for outcomes given as cycles (default 1e7)")
	reportPath := cmd.Flags().String("report", "", "write the chart and the figures to `OUT`.html or OUT.pdf")
	reading, asJSON := addRecordingFlags(cmd), addJSONFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !(*runout >= 0) || math.IsInf(*runout, 1) {
			return errors.New("--runout takes a number of cycles above zero, such as 1e7")
		}
		log, err := specimenlog.Read(args[0], *reading, *runout)
		if err != nil {
			return err
		}
		result, err := specimen.Evaluate(log.Tests, method, log.Unit)
		if err != nil {
			return err
		}
		result.Warnings = append(result.Warnings, log.Warnings...)
		if *reportPath != "" {
			if err := staircase.Document(result, filepath.Base(args[0])).Save(*reportPath, ""); err != nil {
				return err
			}
		}
		if *asJSON {
			err = printJSON(cmd.OutOrStdout(), result)
		} else {
			err = staircase.Print(cmd.OutOrStdout(), result)
		}
		if err == nil && result.FatigueStrength == nil {
			fmt.Fprintf(cmd.ErrOrStderr(), "shaftwatch: %s gives no fatigue strength: %s\n", args[0], result.Warnings[0])
			return errInconclusive
		}
		return err
	}
	return cmd
}
