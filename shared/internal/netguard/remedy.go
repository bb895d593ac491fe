package netguard

import "errors"

// HowToAllow says what lifts a refusal for ErrPrivate or ErrPlainHTTP, in words that follow "To allow that,".
func (o Options) HowToAllow(reason error) string {
	switch isPrivate := errors.Is(reason, ErrPrivate); {
	case isPrivate && o.OnAWS:
		return "deploy the stack with AllowPrivateSites=true, and with SubnetIds from which the site can be reached"
	case isPrivate:
		return "start the hub with --allow-private-sites"
	case o.OnAWS:
		return "deploy the stack with AllowHttp=true"
	}
	return "start the hub with --allow-http"
}

// DialError is a refusal to dial, with the options that caused it.
type DialError struct {
	Options
	reason error
}

func (e *DialError) Error() string { return e.reason.Error() }

func (e *DialError) Unwrap() error { return e.reason }
