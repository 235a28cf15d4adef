package main

import (
	"os"
	"runtime"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/shaftwatch/shaftwatch/internal/command/demo"
)

func demoCommand() *cobra.Command {
	var o demo.Options
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Run the daemon, its broker and its page on a simulated ship",
		Long: `Run the daemon, its broker and its page on a simulated ship. Nothing else needs installing.
The first minute shows a passage through the barred range, and the alarm for staying in it.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			o.Out = cmd.OutOrStdout()
			// The old Windows console prints escape sequences as they are.
			escapes := os.Getenv("TERM") != "dumb" && (runtime.GOOS != "windows" || os.Getenv("WT_SESSION") != "")
			if file, ok := o.Out.(*os.File); ok && escapes {
				o.Terminal = term.IsTerminal(int(file.Fd()))
			}
			o.Colour = o.Terminal && os.Getenv("NO_COLOR") == ""
			return demo.Run(cmd.Context(), o)
		},
	}
	cmd.Flags().StringVar(&o.HTTP, "http", "", "the page's `ADDR` (default 127.0.0.1:8080, or a free port if that is taken)")
	cmd.Flags().StringVar(&o.MQTT, "mqtt", "", "the broker's `ADDR` (default 127.0.0.1:1883, or a free port if that is taken)")
	cmd.Flags().StringVar(&o.DataDir, "data-dir", "", "keep the results in `DIR`, and carry on from them (default: a temporary folder)")
	return cmd
}
