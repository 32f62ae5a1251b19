//! The tables, as both databases have them. `migrations/` explains the columns.

diesel::table! {
    counters (name) {
        name -> Text,
        value -> BigInt,
    }
}

diesel::table! {
    users (id) {
        id -> BigInt,
        number -> Nullable<Text>,
        login -> Nullable<Text>,
        role -> Text,
        state -> Text,
        name -> Text,
        email -> Nullable<Text>,
        phone -> Nullable<Text>,
        id_kind -> Nullable<Text>,
        id_number -> Nullable<Text>,
        workplace -> Nullable<Text>,
        priority -> Nullable<Text>,
        note -> Nullable<Text>,
        language -> Text,
        password_hash -> Nullable<Text>,
        consented_at -> Nullable<BigInt>,
        consent_text -> Nullable<Text>,
        created_at -> BigInt,
        due_at -> Nullable<BigInt>,
        folded_name -> Text,
        waiting_since -> Nullable<BigInt>,
        weak_password -> Bool,
        totp_secret -> Nullable<Text>,
        totp_step -> Nullable<BigInt>,
        oidc_subject -> Nullable<Text>,
        failures -> Integer,
        locked_until -> Nullable<BigInt>,
        seen_at -> Nullable<BigInt>,
    }
}

diesel::table! {
    sessions (id) {
        id -> Text,
        user_id -> BigInt,
        kind -> Text,
        created_at -> BigInt,
        expires_at -> BigInt,
        used_at -> BigInt,
        label -> Text,
        vouched -> Bool,
    }
}

diesel::table! {
    links (token_hash) {
        token_hash -> Text,
        user_id -> BigInt,
        purpose -> Text,
        expires_at -> BigInt,
    }
}

diesel::table! {
    attempts (id) {
        id -> BigInt,
        subject -> Text,
        expires_at -> BigInt,
    }
}

diesel::table! {
    packages (id) {
        id -> Text,
        digest -> Text,
        source -> Text,
        imported_at -> BigInt,
    }
}

diesel::table! {
    deliveries (id) {
        id -> BigInt,
        user_id -> Nullable<BigInt>,
        token -> Text,
        names -> Text,
        size -> BigInt,
        state -> Text,
        blank_mode -> Nullable<Text>,
        replaces -> Bool,
        percent -> Integer,
        reports -> Text,
        created_at -> BigInt,
        uploaded_by -> Nullable<BigInt>,
        checked_revision -> Nullable<BigInt>,
    }
}

diesel::table! {
    document_links (record_id) {
        record_id -> Text,
        wanted -> Text,
        package_uuid -> Nullable<Text>,
        target_id -> Nullable<Text>,
    }
}

diesel::table! {
    records (id) {
        id -> Text,
        level -> Text,
        code -> Text,
        fonds_id -> Text,
        parent_id -> Nullable<Text>,
        package_id -> Nullable<Text>,
        title -> Text,
        medium -> Nullable<Text>,
        description -> Text,
        as_delivered -> Nullable<Text>,
        identifier -> Nullable<Text>,
        rare -> Bool,
        pages -> Integer,
        seconds -> BigInt,
        digitised -> Bool,
        described_mode -> Nullable<Text>,
        staff_mode -> Nullable<Text>,
        withheld -> Bool,
        dropped -> Bool,
        linked_access -> Nullable<Text>,
        access -> Text,
        revision -> BigInt,
        access_revision -> BigInt,
        opened_revision -> BigInt,
        shown_revision -> BigInt,
        withdrawn_at -> Nullable<BigInt>,
        updated_at -> BigInt,
        kind -> Text,
        path -> Text,
        position -> Text,
        code_key -> Nullable<Text>,
        loose -> Bool,
    }
}

diesel::table! {
    files (record_id, position) {
        record_id -> Text,
        position -> Integer,
        name -> Text,
        media_type -> Text,
        size -> BigInt,
        sha256 -> Text,
        pages -> Integer,
        fault -> Nullable<Text>,
    }
}

diesel::table! {
    page_texts (id) {
        id -> BigInt,
        record_id -> Text,
        page -> Integer,
        text -> Text,
        unread -> Bool,
        ocr_text -> Nullable<Text>,
        ocr_words -> Nullable<Text>,
        read_at -> Nullable<BigInt>,
        corrected -> Bool,
    }
}

diesel::table! {
    abbreviations (position) {
        position -> Integer,
        short -> Text,
        words -> Text,
    }
}

diesel::table! {
    topics (id) {
        id -> BigInt,
        title -> Text,
        summary -> Text,
    }
}

diesel::table! {
    topic_records (topic_id, record_id) {
        topic_id -> BigInt,
        record_id -> Text,
        position -> Integer,
    }
}

diesel::table! {
    saved_searches (id) {
        id -> BigInt,
        user_id -> BigInt,
        name -> Text,
        query -> Text,
        created_at -> BigInt,
        revision -> BigInt,
        quiet_until -> BigInt,
    }
}

diesel::table! {
    basket_entries (owner, record_id) {
        owner -> Text,
        record_id -> Text,
        added_at -> BigInt,
    }
}

diesel::table! {
    tariffs (id) {
        id -> BigInt,
        effective_from -> BigInt,
        per_dossier -> BigInt,
        per_document -> BigInt,
        per_minute -> BigInt,
        per_page -> BigInt,
        per_copied_minute -> BigInt,
        per_certification -> BigInt,
        per_paper_page -> BigInt,
        per_postage -> BigInt,
        per_information -> BigInt,
        basis -> Nullable<Text>,
        example -> Bool,
    }
}

diesel::table! {
    requests (id) {
        id -> BigInt,
        code -> Text,
        reader_id -> BigInt,
        kind -> Text,
        purpose -> Text,
        purpose_text -> Text,
        priority -> Nullable<Text>,
        priority_accepted -> Nullable<Bool>,
        copy_type -> Nullable<Text>,
        copies -> Integer,
        delivery -> Nullable<Text>,
        address -> Nullable<Text>,
        created_at -> BigInt,
        due_at -> BigInt,
        working_days -> Integer,
        entered_by -> Nullable<BigInt>,
        claimed_by -> Nullable<BigInt>,
        inquiry -> Nullable<Text>,
        returned_for -> Nullable<Text>,
        renews_id -> Nullable<BigInt>,
        certified -> Bool,
        research_topic -> Nullable<Text>,
        from_year -> Nullable<Integer>,
        to_year -> Nullable<Integer>,
        narrowed -> Bool,
        person -> Nullable<Text>,
        seeking -> Bool,
    }
}

diesel::table! {
    proofs (id) {
        id -> BigInt,
        request_id -> BigInt,
        name -> Text,
        media_type -> Text,
        sha256 -> Text,
        for_staff -> Bool,
        erased -> Bool,
    }
}

diesel::table! {
    rounds (id) {
        id -> BigInt,
        request_id -> BigInt,
        decided_by -> BigInt,
        decided_at -> BigInt,
        expires_at -> BigInt,
        days_of_use -> BigInt,
        tariff_id -> Nullable<BigInt>,
        letter_number -> Nullable<Text>,
        letter_date -> Nullable<BigInt>,
        letter_signer -> Nullable<Text>,
    }
}

diesel::table! {
    items (id) {
        id -> BigInt,
        request_id -> BigInt,
        record_id -> Text,
        state -> Text,
        opinion -> Nullable<Text>,
        reason -> Nullable<Text>,
        round_id -> Nullable<BigInt>,
        by_authority -> Bool,
        expires_at -> Nullable<BigInt>,
        on_site -> Bool,
        page_range -> Nullable<Text>,
        counted_pages -> Nullable<Integer>,
        tracking -> Nullable<Text>,
        rare -> Bool,
        donated -> Bool,
        opened_for -> Nullable<Text>,
        blocked -> Bool,
        on_premises -> Bool,
        page_text -> Bool,
        revoked -> Bool,
        overlap -> Integer,
    }
}

diesel::table! {
    invoices (id) {
        id -> BigInt,
        number -> Text,
        request_id -> BigInt,
        round_id -> BigInt,
        state -> Text,
        lines -> Text,
        amount -> BigInt,
        example -> Bool,
        issued_at -> BigInt,
        due_at -> BigInt,
    }
}

diesel::table! {
    ledger (id) {
        id -> BigInt,
        at -> BigInt,
        kind -> Text,
        amount -> BigInt,
        postage -> BigInt,
        request_id -> Nullable<BigInt>,
        invoice_id -> Nullable<BigInt>,
        origin_id -> Nullable<BigInt>,
        method -> Nullable<Text>,
        outcome -> Nullable<Text>,
        reference -> Nullable<Text>,
        paid_at -> Nullable<BigInt>,
        receipt -> Nullable<Text>,
        memo -> Text,
        actor_id -> Nullable<BigInt>,
    }
}

diesel::table! {
    recovery_codes (hash) {
        hash -> Text,
        user_id -> BigInt,
    }
}

diesel::table! {
    petitions (id) {
        id -> BigInt,
        user_id -> BigInt,
        correction -> Nullable<Text>,
        created_at -> BigInt,
    }
}

diesel::table! {
    calendar (day) {
        day -> BigInt,
        working -> Bool,
        note -> Text,
    }
}

diesel::table! {
    drafts (request_id) {
        request_id -> BigInt,
        content -> Text,
    }
}

diesel::table! {
    messages (id) {
        id -> BigInt,
        request_id -> BigInt,
        author_id -> BigInt,
        text -> Text,
        created_at -> BigInt,
    }
}

diesel::table! {
    reminders (name) {
        name -> Text,
    }
}

diesel::table! {
    copies (code) {
        code -> Text,
        item_id -> BigInt,
        round_id -> BigInt,
        issuer -> Text,
        recipient -> Text,
        issued_at -> BigInt,
        valid_until -> BigInt,
        revoked_at -> Nullable<BigInt>,
        revoked_reason -> Nullable<Text>,
    }
}

diesel::table! {
    made_files (id) {
        id -> BigInt,
        item_id -> BigInt,
        round_id -> BigInt,
        code -> Nullable<Text>,
        purpose -> Text,
        name -> Text,
        media_type -> Text,
        size -> BigInt,
        sha256 -> Text,
    }
}

diesel::table! {
    notices (id) {
        id -> BigInt,
        user_id -> BigInt,
        matter -> Text,
        in_portal -> Bool,
        seen -> Bool,
        mail -> Text,
        created_at -> BigInt,
    }
}

diesel::table! {
    jobs (id) {
        id -> BigInt,
        kind -> Text,
        subject -> BigInt,
        run_at -> BigInt,
        attempts -> Integer,
        last_error -> Nullable<Text>,
        leased -> Bool,
    }
}

diesel::table! {
    audit (id) {
        id -> BigInt,
        at -> BigInt,
        actor_id -> Nullable<BigInt>,
        action -> Text,
        subject -> Text,
        detail -> Text,
        hash -> Text,
    }
}

diesel::table! {
    damaged_files (id) {
        id -> BigInt,
        key -> Text,
        harm -> Text,
        found_at -> BigInt,
    }
}

diesel::table! {
    preservation_runs (id) {
        id -> BigInt,
        kind -> Text,
        started_at -> BigInt,
        finished_at -> BigInt,
        operator -> Nullable<Text>,
        source -> Text,
        target -> Text,
        snapshot -> Text,
        is_full -> Bool,
        is_sound -> Bool,
        reason -> Text,
        findings -> Text,
    }
}

diesel::table! {
    refunds_due (invoice_id) {
        invoice_id -> BigInt,
        request_id -> BigInt,
        amount -> BigInt,
    }
}

diesel::table! {
    outdated_files (file_id) {
        file_id -> BigInt,
    }
}

diesel::table! {
    vnpay_attempts (id) {
        id -> BigInt,
        reference -> Text,
        invoice_id -> BigInt,
        amount -> BigInt,
        state -> Text,
        number -> Text,
        created_at -> BigInt,
    }
}

diesel::table! {
    sign_in_clients (user_id, client) {
        user_id -> BigInt,
        client -> Text,
        known -> Bool,
        failures -> Integer,
        locked_until -> BigInt,
        seen_at -> BigInt,
    }
}

diesel::table! {
    placements (record_id) {
        record_id -> Text,
        parent_id -> Text,
        code -> Text,
    }
}

diesel::table! {
    redirects (record_id) {
        record_id -> Text,
        target_id -> Text,
        by_staff -> Bool,
    }
}

diesel::table! {
    dropped_records (record_id) {
        record_id -> Text,
        fonds_id -> Text,
        title_key -> Text,
    }
}

diesel::table! {
    doubts (old_id, new_id) {
        old_id -> Text,
        new_id -> Text,
    }
}

diesel::table! {
    finding_aids (package_id) {
        package_id -> Text,
        fonds_id -> Text,
        name -> Nullable<Text>,
        wording -> Nullable<Text>,
    }
}

diesel::table! {
    outdated_packages (package_id) {
        package_id -> Text,
    }
}

diesel::table! {
    name_variants (variant_key) {
        variant_key -> Text,
        facet -> Text,
        variant -> Text,
        name -> Text,
    }
}

diesel::table! {
    column_headers (spelling) {
        spelling -> Text,
        header -> Text,
        meaning -> Text,
    }
}

diesel::table! {
    file_trials (item_id) {
        item_id -> BigInt,
        sources -> Text,
        fault -> Nullable<Text>,
        flaws -> Text,
        held -> Bool,
        accepted -> Bool,
    }
}

diesel::table! {
    file_retries (sha256) {
        sha256 -> Text,
        abilities -> Text,
        tries -> Integer,
        tried_at -> BigInt,
    }
}

diesel::table! {
    redactions (id) {
        id -> BigInt,
        sha256 -> Text,
        page -> Integer,
        kind -> Text,
        area -> Text,
        request_id -> Nullable<BigInt>,
        record_id -> Nullable<Text>,
        reason -> Text,
        by_authority -> Bool,
        created_at -> BigInt,
        revision -> BigInt,
    }
}

diesel::table! {
    page_words (sha256, page) {
        sha256 -> Text,
        page -> Integer,
        words -> Text,
    }
}

diesel::table! {
    redacted_copies (code) {
        code -> Text,
    }
}

diesel::table! {
    openings (record_id) {
        record_id -> Text,
        opens_on -> Nullable<BigInt>,
        described_on -> Nullable<BigInt>,
        state -> Text,
    }
}

diesel::table! {
    publications (record_id) {
        record_id -> Text,
        published_at -> BigInt,
    }
}

diesel::table! {
    captions (topic_id, record_id) {
        topic_id -> BigInt,
        record_id -> Text,
        page -> Integer,
        caption -> Text,
    }
}

diesel::table! {
    standing_approvals (fonds_id) {
        fonds_id -> Text,
        given_by -> BigInt,
        after_request -> BigInt,
    }
}

diesel::table! {
    inquiry_records (request_id, record_id) {
        request_id -> BigInt,
        record_id -> Text,
    }
}

diesel::table! {
    visits (id) {
        id -> BigInt,
        request_id -> BigInt,
        day -> BigInt,
        half -> Text,
        cancelled -> Bool,
    }
}

diesel::table! {
    loans (id) {
        id -> BigInt,
        record_id -> Text,
        visit_id -> BigInt,
        out_at -> BigInt,
        back_at -> Nullable<BigInt>,
    }
}

diesel::table! {
    bookmarks (id) {
        id -> BigInt,
        user_id -> BigInt,
        record_id -> Text,
        page -> Integer,
        note -> Text,
        created_at -> BigInt,
    }
}

diesel::table! {
    kept_metadata (package_id, sha256) {
        package_id -> Text,
        sha256 -> Text,
        kept_at -> BigInt,
    }
}

diesel::table! {
    inspections (delivery_id) {
        delivery_id -> BigInt,
        verdict -> Nullable<Text>,
    }
}

diesel::table! {
    steps (id) {
        id -> BigInt,
        procedure_code -> Text,
        step -> Text,
        actor_id -> Nullable<BigInt>,
        at -> BigInt,
        entry -> Text,
    }
}

diesel::table! {
    offices (id) {
        id -> BigInt,
        code -> Text,
        name -> Text,
        fonds_code -> Text,
    }
}

diesel::table! {
    office_members (user_id) {
        user_id -> BigInt,
        office_id -> BigInt,
    }
}

diesel::table! {
    transfers (id) {
        id -> BigInt,
        code -> Text,
        office_id -> BigInt,
        number -> Integer,
        fonds_code -> Text,
        state -> Text,
        registration -> Text,
        created_at -> BigInt,
        due_at -> Nullable<BigInt>,
        reminded -> Bool,
        revision -> BigInt,
    }
}

diesel::table! {
    transfer_files (id) {
        id -> BigInt,
        transfer_id -> BigInt,
        is_package -> Bool,
        name -> Text,
        token -> Text,
        size -> BigInt,
        received -> BigInt,
        tag -> Text,
        sha256 -> Text,
        state -> Text,
        uploaded_at -> BigInt,
        code -> Text,
        title -> Text,
        units -> Integer,
        breaches -> Text,
        record_id -> Nullable<Text>,
    }
}

diesel::table! {
    transfer_pieces (file_id, start) {
        file_id -> BigInt,
        start -> BigInt,
        name -> Text,
    }
}

diesel::table! {
    transfer_documents (id) {
        id -> BigInt,
        transfer_id -> BigInt,
        file_id -> BigInt,
        code -> Text,
        title -> Text,
        path -> Text,
        sha256 -> Text,
        pages -> Integer,
        retention -> Text,
        conditional -> Bool,
        signers -> Text,
        breaches -> Text,
        has_errors -> Bool,
        standing -> Text,
        twin_id -> Nullable<Text>,
        passed -> Nullable<Bool>,
        reason -> Text,
        record_id -> Nullable<Text>,
    }
}

diesel::table! {
    unit_access (record_id) {
        record_id -> Text,
        office_id -> BigInt,
        given_by -> BigInt,
        ends_at -> BigInt,
    }
}

diesel::table! {
    disposals (id) {
        id -> BigInt,
        code -> Text,
        state -> Text,
        created_at -> BigInt,
        destroy_from -> Nullable<BigInt>,
        revision -> BigInt,
    }
}

diesel::table! {
    disposal_entries (id) {
        id -> BigInt,
        disposal_id -> BigInt,
        record_id -> Text,
        twin_id -> Nullable<Text>,
        code -> Text,
        title -> Text,
        retention -> Text,
        documents -> Integer,
        pages -> Integer,
        paper -> Text,
        fingerprint -> Text,
        state -> Text,
        bar -> Nullable<Text>,
        note -> Text,
    }
}

diesel::table! {
    disposal_reviewers (disposal_id, user_id) {
        disposal_id -> BigInt,
        user_id -> BigInt,
        is_appraiser -> Bool,
    }
}

diesel::table! {
    holds (record_id) {
        record_id -> Text,
        reason -> Text,
        by_authority -> Bool,
    }
}

diesel::table! {
    destroyed_records (record_id) {
        record_id -> Text,
        code -> Text,
        title_hash -> Text,
        sha256 -> Text,
        package_id -> Text,
        drafts -> Text,
        disposal -> Text,
        destroyed_at -> BigInt,
    }
}

diesel::table! {
    destroyed_files (key) {
        key -> Text,
        deleted -> Bool,
    }
}

diesel::table! {
    spellings (version) {
        version -> Text,
        list -> Text,
    }
}

diesel::table! {
    search_powers (user_id) {
        user_id -> BigInt,
        given_by -> BigInt,
    }
}

diesel::table! {
    person_searches (request_id, asked_by) {
        request_id -> BigInt,
        asked_by -> BigInt,
        scope -> Text,
        found -> Nullable<Text>,
    }
}

diesel::table! {
    large_changes (id) {
        id -> BigInt,
        record_id -> Text,
        access -> Text,
        revision -> BigInt,
        finished -> Nullable<BigInt>,
    }
}

diesel::table! {
    moves (record_id) {
        record_id -> Text,
        revision -> BigInt,
    }
}

diesel::table! {
    held_credit (request_id) {
        request_id -> BigInt,
    }
}

diesel::table! {
    request_changes (id) {
        id -> BigInt,
        request_id -> BigInt,
    }
}

diesel::joinable!(bookmarks -> records (record_id));
diesel::joinable!(visits -> requests (request_id));
diesel::joinable!(openings -> records (record_id));
diesel::joinable!(basket_entries -> records (record_id));
diesel::joinable!(files -> records (record_id));
diesel::joinable!(items -> records (record_id));
diesel::joinable!(items -> requests (request_id));
diesel::joinable!(items -> rounds (round_id));
diesel::joinable!(page_texts -> records (record_id));
diesel::joinable!(sessions -> users (user_id));
diesel::joinable!(topic_records -> records (record_id));

diesel::allow_tables_to_appear_in_same_query!(
    basket_entries,
    bookmarks,
    inquiry_records,
    loans,
    visits,
    openings,
    publications,
    redactions,
    file_retries,
    file_trials,
    files,
    items,
    made_files,
    page_texts,
    records,
    requests,
    rounds,
    topic_records
);
diesel::allow_tables_to_appear_in_same_query!(sessions, users);
diesel::allow_tables_to_appear_in_same_query!(transfer_files, transfer_pieces);
diesel::allow_tables_to_appear_in_same_query!(transfer_documents, records);
diesel::allow_tables_to_appear_in_same_query!(transfer_files, records);
diesel::allow_tables_to_appear_in_same_query!(disposals, disposal_entries);
diesel::allow_tables_to_appear_in_same_query!(document_links, records);
diesel::allow_tables_to_appear_in_same_query!(moves, records);
