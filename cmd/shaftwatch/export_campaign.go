package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/command/campaign"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// exportCampaign writes the bearing load record, and ends with its verdict.
func exportCampaign(cmd *cobra.Command, s *store.Store, v *config.Vessel, req campaign.Request, out *reportFlags, asJSON bool) error {
	if err := out.check(v); err != nil {
		return err
	}
	result, err := campaign.Read(cmd.Context(), v, s, req)
	if err != nil {
		return err
	} else if result.Runs == 0 {
		return campaign.ErrNoRuns
	}
	if err := out.save(cmd, result.Document); err != nil {
		return err
	}
	if asJSON {
		err = printJSON(cmd.OutOrStdout(), result)
	} else {
		err = result.Summary().WriteText(cmd.OutOrStdout())
	}
	return cmp.Or(err, verdictError(result.Verdict))
}
