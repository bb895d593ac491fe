<?php
/**
 * Shows: question
 * Differs: lacks form-alfa, lacks question-alfa, shows form-bravo, shows question-bravo
 * Warns of: formidable
 */

function fixture_install() {
	FrmAppController::install();
}

function fixture_make() {
	$form = FrmForm::create( array( 'name' => mark( 'form' ) ) + FrmFormsHelper::setup_new_vars( array() ) );
	FrmField::create( array( 'name' => mark( 'question' ) ) + FrmFieldsHelper::setup_new_vars( 'text', $form ) );
	return make_post( 'post', "[formidable id=$form]" );
}
