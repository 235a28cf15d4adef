// Package config reads the vessel file. Load decodes it, fills in defaults and reports every
// mistake at once, each with its line and key. The types mirror the file's keys one to one.
package config
