package main

import (
	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/internal/daemon/modbus"
	"github.com/shaftwatch/shaftwatch/internal/design/check"
)

func checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check -c FILE",
		Short: "Validate the vessel file and run the design checks",
		Long: `Validate the vessel file and run the design checks.

Exit status: 0 the file is valid and no check fails, 1 a design check fails,
2 the file has a mistake. A check that cannot be made is listed as unchecked.`,
		Args: cobra.NoArgs,
	}
	file, asJSON := addVesselFlag(cmd), addJSONFlag(cmd)
	var rulesName string
	addRulesFlag(cmd, &rulesName)
	superseded := cmd.Flags().Bool("superseded", false, "set the 1960s propeller shaft formulas beside Soderberg's")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		vessel, err := file.load()
		if err != nil {
			return err
		}
		if err := modbus.Check(vessel); err != nil {
			return err
		}
		report, err := check.Run(vessel, rulesName)
		if err == nil && *superseded {
			err = report.AddSuperseded(vessel)
		}
		if err != nil {
			return err
		}
		if *asJSON {
			err = printJSON(cmd.OutOrStdout(), report)
		} else {
			err = report.Print(cmd.OutOrStdout(), file.path)
		}
		if err == nil && report.Failed > 0 {
			return errExceeded
		}
		return err
	}
	return cmd
}
