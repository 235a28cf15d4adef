package main

import (
	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/internal/command/rainflow"
)

func rainflowCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "rainflow FILE",
		Short: "Cycle counts",
		Long: `Count the cycles of one column by ASTM E1049, as it stands in the file: no filter,
no scale. What is still open at the end counts as half cycles.

The table gives a histogram, or a short history's cycles; --json gives every
cycle. For damage, use analyze.`,
		Args: cobra.ExactArgs(1),
	}
	column := cmd.Flags().String("column", "", "the column's `NAME`, or its number from 1; needed if there are several")
	reading, asJSON := addRecordingFlags(cmd), addJSONFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		count, err := rainflow.File(cmd.Context(), args[0], *column, *reading)
		if err != nil {
			return err
		}
		defer count.Close()
		printWarnings(cmd, count.Warnings)
		if *asJSON {
			return count.WriteJSON(cmd.OutOrStdout())
		}
		return count.Print(cmd.OutOrStdout())
	}
	return cmd
}
