# The daemon's benchmarks. They need mosquitto and influxd, and an otherwise idle machine.
LOAD_BENCH = go test ./test/load -run '^$$' -benchtime 1x -timeout 60m -bench

.PHONY: bench-daemon bench-load bench-channels bench-month bench-kept bench-wear soak

bench-daemon: bench-load bench-channels bench-month bench-kept bench-wear

bench-load: ## 32 channels at 10 kHz: CPU, memory and alarm latency
	$(LOAD_BENCH) 'Load$$'

bench-channels: ## the most channels that the daemon sustains
	$(LOAD_BENCH) 'MostChannels$$'

bench-month: ## a simulated month on one shaft
	$(LOAD_BENCH) 'Month$$'

# The program sets GOGC=50 for itself, and this benchmark does not go through the program.
bench-kept: ## the size of a month's results, and the CPU time of their report
	GOGC=50 go test ./internal/trial -run '^$$' -benchtime 1x -timeout 60m -bench Kept

bench-wear: ## the bytes written to disk, on an ordinary ship and on a sea trial
	$(LOAD_BENCH) 'Wear'

soak: ## 100 kills with each broker, and InfluxDB away for a simulated week, and months of faults
	SHAFTWATCH_SOAK=1 go test ./test/faults ./test/pressure ./internal/daemon -v -count 1 -timeout 60m -run 'TestKills|TestABacklogDrains|TestAMonth'
