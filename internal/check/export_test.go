package check

// ZonesOnly returns opts with the tropical clauses switched off.
func ZonesOnly(opts Options) Options {
	opts.zonesOnly = true
	return opts
}
