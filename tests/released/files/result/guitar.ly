\version "2.24.0"
\language "english"
#(set-global-staff-size 19)
\header
{
    title = "song"
    tagline = ##f
    instrument = "Guitar"
}
\paper
{
    #(set-paper-size "a4")
    top-margin = 12
    bottom-margin = 12
    left-margin = 14
    right-margin = 14
    indent = 0
    short-indent = 0
    markup-system-spacing.padding = 3
    top-system-spacing.padding = 3
    system-system-spacing.padding = 3
}
\layout
{
    \numericTimeSignature
    \context {
        \Score
        autoBeaming = ##f
        majorSevenSymbol = \markup "maj7"
        \override SpacingSpanner.base-shortest-duration = #(ly:make-moment 1/16)
        \override SpacingSpanner.spacing-increment = 1.3
        \override MultiMeasureRest.expand-limit = 1
        \override MetronomeMark.padding = 2
        \override BarNumber.padding = 1.5
        \override TupletBracket.bracket-visibility = #'if-no-beam
    }
    \context {
        \Staff
        ottavationMarkups = #ottavation-simple-ordinals
    }
    \context {
        \ChordNames
        \override ChordName.font-size = 0.5
        \override VerticalAxisGroup.nonstaff-relatedstaff-spacing.padding = 1
    }
    \context {
        \DrumVoice
        \override DynamicLineSpanner.staff-padding = 4.5
        countPercentRepeats = ##t
        repeatCountVisibility = #(every-nth-repeat-count-visible 4)
    }
}
\score
{
    \context Score = "Score"
    \with
    {
        skipBars = ##t
    }
    <<
        \new ChordNames
        {
            \chordmode {
                g1
                d1:1.5
                e1:m
                c1
            }
        }
        \new StaffGroup
        <<
            \new Staff
            <<
                \new Voice
                {
                    \time 4/4 \tempo 4 = 108 \clef "treble_8" \key g \major g,8\mf[ g8] b8[ g'8] b8[ g8] b8[ g8] | % 1
                    d8[ a8] <a d'>8[ a8] d'8[ a8] <a d'>8[ a8] | % 2
                    e,8[ g8] b8[ <e e'>8] b8[ g8] b8[ g8] | % 3
                    <c g>8[ g8] c'8[ e'8] c'8[ g8] c'8[ g8] \bar "|." | % 4
                }
            >>
            \new TabStaff
            \with
            {
                stringTunings = \stringTuning <e, a, d g b e'>
            }
            <<
                \new TabVoice
                {
                    \time 4/4 \tempo 4 = 108 g,8\6 g8\3 b8\2 g'8\1 b8\2 g8\3 b8\2 g8\3 | % 1
                    d8\4 a8\3 <a d'>8\3\2 a8\3 d'8\2 a8\3 <a d'>8\3\2 a8\3 | % 2
                    e,8\6 g8\3 b8\2 <e e'>8\4\1 b8\2 g8\3 b8\2 g8\3 | % 3
                    <c g>8\5\3 g8\3 c'8\2 e'8\1 c'8\2 g8\3 c'8\2 g8\3 \bar "|." | % 4
                }
            >>
        >>
    >>
}
