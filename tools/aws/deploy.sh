#!/usr/bin/env bash
# Deploys a built stack and gives it an admin token, or replaces the token.
# Usage: tools/aws/deploy.sh stack ENV [sam deploy flags] | token ENV
set -euo pipefail
cd "$(dirname "$0")/../.."

action=$1 environment=$2
shift 2
parameter=/postferry/$environment/admin-token

# sam and aws must agree on the region, and this aws reads only the older variable.
region=${AWS_REGION:-${AWS_DEFAULT_REGION:-$(aws configure get region || true)}}
if [ -z "$region" ]; then
	echo "No region is set. Set AWS_REGION, or give your AWS profile a region." >&2
	exit 2
fi
export AWS_REGION=$region AWS_DEFAULT_REGION=$region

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

if [ "$action" = stack ]; then
	sam deploy --config-file "$PWD/samconfig.toml" --config-env "$environment" --region "$region" "$@"
fi

url=$(aws cloudformation describe-stacks --stack-name "postferry-$environment" \
	--query "Stacks[0].Outputs[?OutputKey=='HubUrl'].OutputValue" --output text)
if [[ $url != https://* ]]; then
	echo "The stack postferry-$environment has no address yet: it was not deployed." >&2
	exit 1
fi

# POSTFERRY_TOKEN is not used: it may well belong to another environment.
tokens=$(count_tokens)
if [ "$action" = token ] || [ "$tokens" = 0 ]; then
	token=$(python3 -c 'import secrets; print(secrets.token_hex(32))')
	store_token "$token"
	note="Keep this token: it is stored only as a hash and will not be shown again."
else
	token=...
	note="The admin token is unchanged. If it is lost: make admin-token ENV=$environment"
fi

cat <<TEXT

$note Next:

  export POSTFERRY_HUB=$url POSTFERRY_TOKEN=$token
  postferry apply -f postferry.yaml
TEXT
