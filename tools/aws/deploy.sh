#!/usr/bin/env bash
# Deploys a built stack and gives it an admin token, or replaces the token.
# Usage: tools/aws/deploy.sh stack ENV [sam deploy flags] | token ENV
# With CI set, nothing is asked and no token is printed. ADMIN_TOKEN gives the token to use.
set -euo pipefail
cd "$(dirname "$0")/../.."

action=$1 environment=$2
shift 2
parameter=/postferry/$environment/admin-token
in_pipeline() { [[ ! ${CI:-} =~ ^(|0|false)$ ]]; }

if [[ -n ${ADMIN_TOKEN:-} && ! $ADMIN_TOKEN =~ ^[[:graph:]]{32,}$ ]]; then
	echo "ADMIN_TOKEN needs at least 32 characters, and no spaces. Make one with: openssl rand -hex 32" >&2
	exit 2
fi
if [[ $action = token && -z ${ADMIN_TOKEN:-} ]] && in_pipeline; then
	echo "A new token would stand in the pipeline's log. Give one in ADMIN_TOKEN." >&2
	exit 2
fi
source tools/aws/common.sh

# A release's archive has these scripts, but no Makefile.
if [ -f Makefile ]; then
	smoke="make smoke ENV=$environment" new_token="make admin-token ENV=$environment"
else
	smoke="tools/aws/smoke.sh $environment" new_token="tools/aws/deploy.sh token $environment"
fi

configured_parameters() {
	python3 - "$environment" <<-'PYTHON'
		import sys, tomllib
		with open("samconfig.toml", "rb") as file:
		    overrides = tomllib.load(file)[sys.argv[1]]["deploy"]["parameters"].get("parameter_overrides", [])
		print(overrides if isinstance(overrides, str) else "\n".join(overrides))
	PYTHON
}

deploy() {
	local flags=() overrides=() is_override=false argument configured
	# Given on its command line, sam's overrides would replace all those of samconfig.toml.
	configured=$(configured_parameters)
	while read -r argument; do overrides+=("$argument"); done <<<"$configured"
	for argument in "$@"; do
		case $argument in
		--parameter-overrides) is_override=true ;;
		--parameter-overrides=*) overrides+=("${argument#*=}") ;;
		-*) flags+=("$argument") is_override=false ;;
		*) if $is_override; then overrides+=("$argument"); else flags+=("$argument"); fi ;;
		esac
	done
	if in_pipeline; then flags+=(--no-confirm-changeset); fi

	transcript=$(mktemp)
	trap 'rm -f "$transcript"' EXIT
	sam deploy --config-file "$PWD/samconfig.toml" --config-env "$environment" --region "$region" \
		${flags[@]+"${flags[@]}"} --parameter-overrides "${overrides[*]}" | tee "$transcript"
	# sam exits with 0 when its question is answered with no.
	if grep -q 'Changeset created successfully' "$transcript" && ! grep -q 'Successfully created/updated stack' "$transcript"; then
		echo "The change set was declined or not executed, so nothing was deployed to $stack." >&2
		exit 3
	fi
}

# Unlike get-parameter, this fails only on a real error, which must not pass for a missing token.
count_tokens() {
	aws ssm get-parameters --names "$parameter" --query 'length(Parameters)' --output text
}

# Only the hash leaves this machine.
store_token() {
	local hash
	hash=$(printf %s "$1" | python3 -c 'import hashlib, sys; print(hashlib.sha256(sys.stdin.buffer.read()).hexdigest())')
	aws ssm put-parameter --name "$parameter" --type SecureString --overwrite --value "$hash" >/dev/null
}

if [ "$action" = stack ]; then deploy "$@"; fi
read_outputs

# POSTFERRY_TOKEN is not used: it may well belong to another environment.
tokens=$(count_tokens) token=...
if [[ $action = stack && $tokens != 0 ]]; then
	note="The admin token is unchanged. If it is lost: $new_token"
elif [ -n "${ADMIN_TOKEN:-}" ]; then
	store_token "$ADMIN_TOKEN"
	note="The admin token is the one in ADMIN_TOKEN."
elif in_pipeline; then
	note="The hub has no admin token yet. On your own machine: $new_token"
else
	token=$(python3 -c 'import secrets; print(secrets.token_hex(32))')
	store_token "$token"
	note="Keep this token: it is stored only as a hash and will not be shown again."
fi

cat <<TEXT

$note

Next:

  $smoke
  export POSTFERRY_HUB=$(output HubUrl) POSTFERRY_TOKEN=$token
  postferry apply -f postferry.yaml
TEXT
if [[ $action = stack && $environment = prod* ]]; then warn_if_nobody_hears_alarms; fi
