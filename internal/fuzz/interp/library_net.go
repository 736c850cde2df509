package interp

import (
	"net"
	"reflect"
)

// addAddresses adds the functions of package net that only read and write addresses.
func (c catalog) addAddresses() {
	of := reflect.ValueOf
	for name, fn := range map[string]reflect.Value{
		"IPv4": of(net.IPv4), "CIDRMask": of(net.CIDRMask), "JoinHostPort": of(net.JoinHostPort),
		"IP.To4": of(net.IP.To4), "IP.To16": of(net.IP.To16), "IP.String": of(net.IP.String), "IP.Equal": of(net.IP.Equal),
		"IP.Mask": of(net.IP.Mask), "IPMask.Size": of(net.IPMask.Size), "HardwareAddr.String": of(net.HardwareAddr.String),
	} {
		c.add("net", name, linked("net."+name, fn))
	}
	for name, p := range map[string]struct {
		fn     reflect.Value
		sample string
	}{
		"ParseIP": {of(net.ParseIP), "1.1.1.1"}, "ParseMAC": {of(net.ParseMAC), "00:00:00:00:00:00"}, "SplitHostPort": {of(net.SplitHostPort), "a:1"},
	} {
		parse := linked("net."+name, p.fn)
		c.add("net", name, func(m *Machine, c call) {
			parse(m, c)
			if wanted := m.decide(c.point, c.results[0].len > 0); m.trace != nil && c.results[0].len == 0 {
				m.hintText(wanted, c.args[0], p.sample)
			}
		})
	}
}
