package console

import (
	"errors"
	"net/http"
	"regexp"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/login"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const (
	sessionCookie  = "postferry_session"
	formTokenField = "csrf"
)

// ownPage matches an address within the console, and none that leads out of it.
var ownPage = regexp.MustCompile(`^[a-z-]+(\?[\w%&=+.~-]*)?$`)

func (s *Server) loginRoutes() {
	s.mux.Handle("GET "+Root+"/login", s.serve(s.logInByLink))
	s.mux.Handle("POST "+Root+"/login", s.serve(s.logInByToken))
	s.post("logout", func(v *visit) (reply, error) {
		setCookie(v, "", -1)
		return redirect{to: "login"}, s.Gate.End(v.Context(), v.session)
	})
}

// admit gives a visit its session, if its cookie names one.
func (s *Server) admit(v *visit) error {
	cookie, err := v.Cookie(sessionCookie)
	if err != nil {
		return login.ErrRefused
	}
	session := login.Session{Secret: cookie.Value}
	if err := s.Gate.Check(v.Context(), session); err != nil {
		return err
	}
	v.session = session
	return nil
}

func askToLogIn(v *visit) reply {
	switch {
	case v.Method == http.MethodPost:
		return loginPage("", "Nothing was changed, because you are not logged in.", "Log in, and repeat what you did.")
	case v.page() == "" || v.page() == approvedPage:
		// The query of that page may hold a password.
		return redirect{to: "login"}
	case v.URL.RawQuery == "":
		return redirect{to: link("login", "next", v.page())}
	}
	return redirect{to: link("login", "next", v.page()+"?"+v.URL.RawQuery)}
}

func loginPage(next, message, remedy string) page {
	shown := page{template: "login", title: "Log in", data: next}
	if message != "" {
		shown.problem = protocol.Refuse(hubapi.CodeUnauthorized, remedy, "%s", message)
	}
	return shown
}

func (s *Server) logInByLink(v *visit) (reply, error) {
	// A program that only checks a link must not use it up.
	if v.value("code") == "" || v.Method == http.MethodHead {
		return loginPage(v.value("next"), "", ""), nil
	}
	session, err := s.Gate.StartWithLink(v.Context(), v.value("code"))
	if errors.Is(err, login.ErrRefused) && s.admit(v) == nil {
		return redirect{}, nil
	}
	return startSession(v, session, err, "That link has been used, or is too old.", "Run postferry console for another.")
}

func (s *Server) logInByToken(v *visit) (reply, error) {
	v.Form = v.PostForm // A token in the address would stay in logs.
	session, err := s.Gate.StartWithToken(v.Context(), v.value("token"))
	if errors.Is(err, login.ErrRefused) {
		s.Log.Warn("console login refused", "from", v.RemoteAddr)
	}
	return startSession(v, session, err, "That is not the hub's admin token.", "Use the one that postferry serve or make deploy printed.")
}

func startSession(v *visit, session login.Session, err error, refusal, remedy string) (reply, error) {
	next := v.value("next")
	switch {
	case errors.Is(err, login.ErrRefused):
		return loginPage(next, refusal, remedy), nil
	case errors.Is(err, login.ErrNoToken):
		return loginPage(next, "The hub has no admin token yet.", "make deploy sets one."), nil
	case err != nil:
		return nil, err
	}
	setCookie(v, session.Secret, int(login.SessionLife.Seconds()))
	if !ownPage.MatchString(next) {
		next = ""
	}
	return redirect{to: next}, nil
}

// setCookie names no path, so the browser takes the console's folder as it sees it.
// The cookie is Lax, because a person comes back from a site's authorization screen by a link.
func setCookie(v *visit, secret string, seconds int) {
	cookie := http.Cookie{Name: sessionCookie, Value: secret, MaxAge: seconds, HttpOnly: true, Secure: v.isHTTPS(), SameSite: http.SameSiteLaxMode}
	v.header.Add("Set-Cookie", cookie.String())
}
