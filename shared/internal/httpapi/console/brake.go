package console

import (
	"encoding/json"
	"strconv"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
)

// settleFor leaves time to answer within a request on AWS.
const settleFor = 15 * time.Second

func (s *Server) brakeRoutes() {
	s.get("brake", func(v *visit) (reply, error) { return s.brakePage(v, nil) })
	s.post("brake", s.setBrake)
	s.post("settle-brake", s.settleBrake)
}

type brakePage struct {
	Brakes []hubapi.Brake
	// Opened is the brake's setting as JSON, or empty on a hub without one.
	Opened string
	Form   hubapi.BrakeSettings
}

func (s *Server) brakePage(v *visit, problem error) (reply, error) {
	config, err := s.Setup.Export(v.Context())
	if err != nil {
		return nil, err
	}
	shown := brakePage{Opened: string(config.Sections[hubapi.BrakeSection]), Form: hubapi.UsualBrake()}
	if shown.Opened != "" {
		if err := json.Unmarshal([]byte(shown.Opened), &shown.Form); err != nil {
			return nil, err
		}
	}
	shown.Brakes, err = s.History.Brakes(v.Context(), "")
	return page{template: "brake", title: "Brake", section: "brake", data: shown, problem: problem}, err
}

func (s *Server) setBrake(v *visit) (reply, error) {
	// What is no number counts as 0, which the brake's own check refuses.
	posts, _ := strconv.Atoi(v.value("posts"))
	setting, err := json.Marshal(hubapi.BrakeSettings{Posts: posts, Within: v.value("within")})
	if err != nil {
		return nil, err
	}
	result := "The brake is set."
	if v.isTicked("off") {
		setting, result = nil, "The brake is off."
	}
	if err := s.Setup.EditSection(v.Context(), hubapi.BrakeSection, json.RawMessage(v.value("opened")), setting); err != nil {
		return s.brakePage(v, err)
	}
	return done("brake", result), nil
}

func (s *Server) settleBrake(v *visit) (reply, error) {
	release, err := v.choice("release", "discard")
	if err != nil {
		return nil, err
	}
	var total hubapi.BrakeReply
	for began := s.Now(); !total.Done && s.Now().Sub(began) < settleFor; {
		step, err := s.History.SettleBrake(v.Context(), v.value("site"), release)
		if err != nil {
			return nil, err
		}
		total.Settled, total.Done = total.Settled+step.Settled, step.Done
	}
	result := count(total.Settled, "change was", "changes were") + map[bool]string{true: " released.", false: " discarded. The posts go back on the site."}[release]
	if !total.Done {
		return done("brake", result, "More are held than one request can settle. Press the button again."), nil
	}
	return done("brake", result), nil
}
