<?php
// What the queue class needs of WooCommerce.

interface WC_Queue_Interface {}

class WC_DateTime extends DateTime {}
