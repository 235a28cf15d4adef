// Package command is a group of packages, each of which does the work of the command with its name.
// It has no code of its own. The flags of every command are in cmd/shaftwatch, in a file with the
// name of the command.
//
// Some commands have their work elsewhere, because other parts of the program use it too:
//
//	run        internal/daemon, and internal/web for the page
//	simulate   internal/sim
//	check      internal/design/check
//	limits     internal/design/limits
//	modes      internal/design/modes
//	response   internal/design/response
//	modbus     internal/daemon/modbus
//	backup     internal/store; restore is in this group, in package backup
//	analyze    internal/trial; only the printing is in this group
//	init       cmd/shaftwatch/init.go for a vessel file, and internal/trial/draft for a trial file
//	version    internal/buildinfo
package command
