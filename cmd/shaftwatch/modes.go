package main

import (
	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/internal/design/modes"
)

func modesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "modes -c FILE",
		Short: "Natural frequencies, mode shapes and critical speeds",
		Long: `Natural frequencies, mode shapes and critical speeds of each shaft's mass-elastic model.
A shaft with the keys axial or lateral gets its axial and whirling frequencies too.

--report adds the Campbell diagram and a chart of the mode shapes.`,
		Example: "  shaftwatch modes -c vessel.yaml --report modes.pdf",
		Args:    cobra.NoArgs,
	}
	file, asJSON, out := addVesselFlag(cmd), addJSONFlag(cmd), addReportFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		vessel, err := file.load()
		if err != nil {
			return err
		}
		if err := out.check(vessel); err != nil {
			return err
		}
		result, err := modes.Solve(vessel)
		if err != nil {
			return err
		}
		if err := out.save(cmd, result.Document); err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), result)
		}
		return result.Document().WriteText(cmd.OutOrStdout())
	}
	return cmd
}
