# What deploy.sh and smoke.sh share. They set $environment first.

stack=postferry-$environment

# sam and aws must agree on the region, and this aws reads only the older variable.
region=${AWS_REGION:-${AWS_DEFAULT_REGION:-$(aws configure get region || true)}}
if [ -z "$region" ]; then
	echo "No region is set. Set AWS_REGION, or give your AWS profile a region." >&2
	exit 2
fi
export AWS_REGION=$region AWS_DEFAULT_REGION=$region

# read_outputs fetches the stack's outputs, which `output NAME` then prints.
read_outputs() {
	outputs=$(aws cloudformation describe-stacks --stack-name "$stack" --query 'Stacks[0].Outputs[].[OutputKey,OutputValue]' --output text)
	if [[ $(output HubUrl) != https://* ]]; then
		echo "The stack $stack has no address yet: it was not deployed." >&2
		exit 1
	fi
}

output() { awk -v key="$1" '$1 == key { print $2 }' <<<"$outputs"; }

# A subscription has an ARN only once it has been confirmed.
warn_if_nobody_hears_alarms() {
	local subscriptions
	subscriptions=$(aws sns list-subscriptions-by-topic --topic-arn "$(output AlarmTopicArn)" --query 'Subscriptions[].SubscriptionArn' --output text)
	if [[ $subscriptions != *arn:* ]]; then
		echo "warning: Nobody hears the alarms of $stack. Set the parameter AlarmEmail, and confirm the mail that AWS sends." >&2
	fi
}
