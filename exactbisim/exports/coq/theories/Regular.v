(** * The rule [regular]: each class lies in the closure of its interior *)

From Exactbisim Require Export Interior.

Definition is_regular (n : nat) (union : list polyhedron) (proof : list qvector * list (list case_step)) : bool :=
  let solid P := existsb (is_member n [interior P]) (fst proof) in
  let covers := is_covered (map relaxed (filter solid union)) in
  all_with (fun P => covers [P]) (filter (fun P => negb (solid P)) union) (snd proof).

Definition check_regular (n : nat) (classes : list (list polyhedron)) (M : machine) (points : list (list qvector))
    (steps : list (list (list case_step))) : verdict :=
  require rule_format : (2 <=? states M)%nat && (states M =? length classes)%nat ;;
  require rule_regular : all_with (is_regular n) classes (combine points steps) ;;
  Accepted.

Local Open Scope R_scope.

Lemma toward_interior P x y t : in_polyhedron x (interior P) -> in_polyhedron y (relaxed P) -> 0 < t < 1 ->
  in_polyhedron (add y (scale t (sub x y))) (interior P).
Proof.
  unfold in_polyhedron, interior, relaxed; rewrite !Forall_map, !Forall_forall; intros Hx Hy ? g Hg.
  specialize (Hx g Hg); specialize (Hy g Hg); destruct (is_zero _) eqn:zero; [now apply (flat_normal g x)|].
  unfold satisfies in *; simpl in *; linear; nra.
Qed.

Lemma regular n union proof : is_regular n union proof = true ->
  is_solid (fun x => length x = n /\ Exists (in_polyhedron x) union).
Proof.
  unfold is_regular; set (solid P := existsb (is_member n [interior P]) (fst proof)); cbv zeta; intro H.
  exists (fun x => length x = n /\ Exists (fun P => in_polyhedron x (interior P)) union); split; [|split].
  - apply open_meet; [apply open_space|]; intros x (P & ? & (eps & ? & near)%open_interior)%Exists_exists.
    exists eps; split; auto; intros; apply Exists_exists; eauto.
  - intros y [L inside]; split; auto; revert inside; apply Exists_impl, interior_inside.
  - intros y [L (P & HP & inside)%Exists_exists] eps positive.
    assert (covered : Exists (in_polyhedron y) (map relaxed (filter solid union))).
    { destruct (solid P) eqn:E.
      - apply Exists_map, Exists_exists; exists P; rewrite filter_In; auto using inside_relaxed.
      - apply (all_with_spec _ P) in H as [steps H]; [apply (cases _ _ _ _ H); auto|].
        apply filter_In; fold (solid P); now rewrite E. }
    rewrite Exists_map in covered;
      apply Exists_exists in covered as (Q & [HQ (x & _ & Hx)%existsb_exists]%filter_In & near).
    apply member_of_class in Hx as [Lx [Hx | []%Exists_nil]%Exists_cons].
    destruct (nudge y (sub (reals x) y) eps) as (t & ? & moved); [rewrite length_sub; lia | easy |].
    eexists; split; [exact moved | split;
      [now rewrite (proj1 moved) | apply Exists_exists; eauto using toward_interior]].
Qed.

Theorem regular_sound n classes M points steps : check_regular n classes M points steps = Accepted ->
  let X := polyhedral n classes in forall sys, keeps sys X M -> bisimulates sys X M /\ are_regular X M.
Proof.
  unfold check_regular; intros H sys kept; accepted H as format; accepted H as each.
  apply andb_prop in format as [? count]; passed; split; [now apply several|].
  apply (classes_regular _ _ _ (proj1 (proj2 kept))); intros i Hi.
  apply (all_with_spec _ (nth i classes [])) in each as [proof each]; [apply (regular _ _ _ each)|].
  apply nth_In; now rewrite <- count.
Qed.
