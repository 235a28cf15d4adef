package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/shaftwatch/shaftwatch/internal/buildinfo"
	"github.com/shaftwatch/shaftwatch/internal/daemon"
	"github.com/shaftwatch/shaftwatch/internal/daemon/modbus"
	"github.com/shaftwatch/shaftwatch/internal/web"
)

func runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run -c FILE",
		Short: "Watch the shafts: MQTT in; alarms, the live page and InfluxDB out",
		Long: `Watch the shafts: MQTT in; alarms, the live page and InfluxDB out.

SIGHUP reloads the vessel file. SIGTERM or Ctrl-C stops the daemon.`,
		Args: cobra.NoArgs,
	}
	file := addVesselFlag(cmd)
	levelName := cmd.Flags().String("log-level", "info", "the least that is logged: debug, info, warn or error")
	var condition string
	addConditionFlag(cmd, &condition)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		var level slog.Level
		if level.UnmarshalText([]byte(*levelName)) != nil {
			return fmt.Errorf("--log-level is %q; write debug, info, warn or error", *levelName)
		}
		log := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: level}))
		hangups := make(chan os.Signal, 1)
		signal.Notify(hangups, syscall.SIGHUP)
		defer signal.Stop(hangups)
		v, err := file.load()
		if err != nil {
			return err
		}
		d, err := daemon.Open(cmd.Context(), v, daemon.Options{Log: log, Condition: condition})
		if err != nil {
			return err
		}
		log.Info("starting", "version", buildinfo.Version(), "vessel", v.Identity.ID, "data_dir", v.DataDir)
		if v.Modbus != nil {
			registers, err := modbus.Listen(v, d, log)
			if err != nil {
				d.Close()
				return err
			}
			defer registers.Close()
			log.Info("serving Modbus TCP", "address", v.Modbus.Listen)
		}
		page, err := web.Listen(v, d, log)
		switch {
		case err == nil:
			log.Info("serving the page", "url", page.URL())
		case v.HTTP == nil: // nobody asked for that port
			log.Warn("going on without the page", "cause", err)
		default:
			d.Close()
			return err
		}
		return serve(cmd.Context(), d, page, func(ctx context.Context) error { d.Supervise(ctx, hangups); return nil })
	}
	return cmd
}

// serve runs a daemon, its page if there is one, and one more task, until ctx ends or any of them fails.
func serve(ctx context.Context, d *daemon.Daemon, page *web.Server, task func(context.Context) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return d.Run(ctx) })
	group.Go(func() error { return task(ctx) })
	if page != nil {
		group.Go(func() error { return page.Serve(ctx) })
	}
	return group.Wait()
}
