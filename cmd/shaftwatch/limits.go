package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/design"
	"github.com/shaftwatch/shaftwatch/internal/design/limits"
)

func limitsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "limits -c FILE",
		Short: "List the permissible stresses over speed, each with its clause",
		Example: `  shaftwatch limits -c vessel.yaml
  shaftwatch limits -c vessel.yaml --rpm 53 --rules all`,
		Args: cobra.NoArgs,
	}
	file, asJSON := addVesselFlag(cmd), addJSONFlag(cmd)
	var query limits.Query
	addRulesFlag(cmd, &query.Rules)
	addConditionFlag(cmd, &query.Condition)
	cmd.Flags().Float64SliceVar(&query.RPM, "rpm", nil, "list only the shaft speed `N`; may be repeated")
	cmd.Flags().Lookup("rpm").DefValue = ""
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		for _, rpm := range query.RPM {
			if math.IsNaN(rpm) || math.Abs(rpm) > 1e6 {
				return fmt.Errorf("--rpm is %g; write a shaft speed, such as 53", rpm)
			}
		}
		vessel, err := file.load()
		if err != nil {
			return err
		}
		table, err := limits.Tabulate(vessel, query)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), table)
		}
		return table.Print(cmd.OutOrStdout())
	}
	return cmd
}

func addRulesFlag(cmd *cobra.Command, name *string) {
	cmd.Flags().StringVar(name, "rules", "", "use the society `NAME` in place of the file's: "+
		strings.Join(design.SocietyNames(), ", ")+", or all to compare them")
}

// conditionFlag is the --condition flag. It refuses an unknown condition as it is parsed.
type conditionFlag struct{ name *string }

func addConditionFlag(cmd *cobra.Command, name *string) {
	cmd.Flags().Var(conditionFlag{name}, "condition", "the operating condition `NAME`: "+strings.Join(config.Conditions(), ", "))
}

func (f conditionFlag) String() string { return *f.name }
func (f conditionFlag) Type() string   { return "string" }

func (f conditionFlag) Set(name string) error {
	if !slices.Contains(config.Conditions(), name) {
		return fmt.Errorf("write one of %s", strings.Join(config.Conditions(), ", "))
	}
	*f.name = name
	return nil
}
