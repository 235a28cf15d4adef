package main

import (
	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/internal/command/crankshaft"
)

func crankshaftCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "crankshaft -c FILE [RECORDING...]",
		Short: "Crankshaft acceptability factors",
		Long: `Check each crank throw of the vessel file against fatigue, by RS 2021 Part IX 2.4.

The torsional stress is that of the recording's worst working cycle, or without
a recording the vessel file's torsional_stress_mpa.

Exit status: 0 passed, 1 a Q is below 1.15 or a dimension is out of bounds,
2 bad input, 3 inconclusive.`,
	}
	file, asJSON := addVesselFlag(cmd), addJSONFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, recordings []string) error {
		vessel, err := file.load()
		if err != nil {
			return err
		}
		report, err := crankshaft.Assess(cmd.Context(), vessel, recordings)
		if err != nil {
			return err
		}
		if *asJSON {
			err = printJSON(cmd.OutOrStdout(), report)
		} else {
			err = report.Print(cmd.OutOrStdout())
		}
		if err != nil {
			return err
		}
		return verdictError(report.Verdict)
	}
	return cmd
}
