#!/usr/bin/env bash
# Checks that a deployed stack works, from its API through every function. It needs no site and changes none.
# Usage: tools/aws/smoke.sh ENV [the hub's address, if not the API's own]
set -euo pipefail
cd "$(dirname "$0")/../.."

environment=$1
source tools/aws/common.sh
read_outputs
hub=${2:-$(output HubUrl)} run=$(date +%s)-$RANDOM status=0

pass() { echo "ok      $1"; }

# fail WHAT CAUSE [FUNCTION]
fail() {
	echo "FAILED  $1: $2${3:+ See the log group /postferry/$environment/$3.}"
	status=1
}

# expect_refusal WHAT FUNCTION CODE CURL_ARGUMENT... The hub gives these codes only after it has looked for a secret.
expect_refusal() {
	local what=$1 function=$2 code=$3 answer
	shift 3
	answer=$(curl --silent --show-error --max-time 20 "$@" 2>&1) || true
	if [[ $answer = *"\"$code\""* ]]; then pass "$what"; else fail "$what" "The answer was ${answer:0:200}" "$function"; fi
}

check_schedule() {
	local what="The schedule is on" state
	state=$(aws scheduler get-schedule --name "$stack-tick" --query State --output text)
	if [ "$state" = ENABLED ]; then pass "$what"; else fail "$what" "It is $state."; fi
}

check_tick() {
	local what="A tick runs" failure
	failure=$(aws lambda invoke --function-name "$(output SchedulerFunctionName)" --query FunctionError --output text /dev/null)
	if [ "$failure" = None ]; then pass "$what"; else fail "$what" "The function failed." scheduler; fi
}

# Each function tries all that it uses, notes the result in the table, and passes the message on.
send_self_test() {
	# For SQS, version 1 of aws ignores the variable.
	aws sqs send-message ${AWS_ENDPOINT_URL:+--endpoint-url "$AWS_ENDPOINT_URL"} \
		--queue-url "$(output ChangesQueueUrl)" --message-group-id "self-test/$run" --message-deduplication-id "$run" \
		--message-body "{\"v\":1,\"type\":\"self-test\",\"job\":\"$run\"}" >/dev/null
}

check_self_test() {
	local deadline=$((SECONDS + 45)) results function result what
	while true; do
		results=$(aws dynamodb query --table-name "$(output TableName)" --consistent-read --key-condition-expression 'pk = :run' \
			--expression-attribute-values "{\":run\":{\"S\":\"self-test#$run\"}}" --query 'Items[].[sk.S]' --output text)
		if [[ $results = *"scheduler: "* ]] || ((SECONDS > deadline)); then break; fi
		sleep 1
	done
	for function in fanout deliver scheduler; do
		what="$function takes a message, and reaches what it uses"
		result=$(sed -n "s/^$function: //p" <<<"$results" | head -n 1)
		case $result in
		ok) pass "$what" ;;
		"") fail "$what" "It has not answered in 45 seconds." "$function" && break ;;
		*) fail "$what" "$result." ;;
		esac
	done
}

send_self_test
expect_refusal "receiver answers, and reads signing secrets" receiver unknown_site "$hub/v1/notices/self-test-$RANDOM" --data '{}' \
	--header 'Content-Type: application/json' --header "webhook-id: $run" --header "webhook-timestamp: $(date +%s)" --header 'webhook-signature: v1,AAAA'
expect_refusal "api answers, and refuses a wrong token" api unauthorized "$hub/v1/status" --header 'Authorization: Bearer wrong'
check_schedule
check_tick
check_self_test
warn_if_nobody_hears_alarms
exit "$status"
