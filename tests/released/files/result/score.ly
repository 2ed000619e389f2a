\version "2.24.0"
\language "english"
#(set-global-staff-size 16)
\header
{
    title = "song"
    tagline = ##f
}
\paper
{
    #(set-paper-size "a4")
    top-margin = 12
    bottom-margin = 12
    left-margin = 14
    right-margin = 14
    indent = 13
    short-indent = 13
    markup-system-spacing.padding = 3
    top-system-spacing.padding = 3
    system-system-spacing.padding = 5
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
        \new Staff
        \with
        {
            instrumentName = \markup "Vocals"
            shortInstrumentName = \markup "Vocals"
        }
        <<
            \new Voice
            {
                \time 4/4 \tempo 4 = 108 \clef "treble" \key g \major r4 b'8\mf[ b'8] d''4 b'4 | % 1
                a'4. fs'8 a'4 r4 | % 2
                r8 g'8 g'8[ a'8] b'4 g'4 | % 3
                e'4. g'8~ g'4 r4 \bar "|." | % 4
            }
        >>
        \new Staff
        \with
        {
            instrumentName = \markup "Guitar"
            shortInstrumentName = \markup "Guitar"
        }
        <<
            \new Voice
            {
                \time 4/4 \tempo 4 = 108 \clef "treble_8" \key g \major g,8\mf[ g8] b8[ g'8] b8[ g8] b8[ g8] | % 1
                d8[ a8] <a d'>8[ a8] d'8[ a8] <a d'>8[ a8] | % 2
                e,8[ g8] b8[ <e e'>8] b8[ g8] b8[ g8] | % 3
                <c g>8[ g8] c'8[ e'8] c'8[ g8] c'8[ g8] \bar "|." | % 4
            }
        >>
        \new Staff
        \with
        {
            instrumentName = \markup "Bass"
            shortInstrumentName = \markup "Bass"
        }
        <<
            \new Voice
            {
                \time 4/4 \tempo 4 = 108 \clef "bass_8" \key g \major g,,4.\mf g,,8 d,4 g,,4 | % 1
                d,4. d,8 a,4 d,4 | % 2
                e,,4. e,,8 b,,4 e,,4 | % 3
                c,4. c,8 g,4 c,4 \bar "|." | % 4
            }
        >>
        \new DrumStaff
        \with
        {
            drumStyleTable = #(alist->hash-table '((bassdrum () #f -3) (crashcymbal cross #f 6) (ridecymbal cross #f 4) (snare () #f 1)))
            instrumentName = \markup "Drums"
            shortInstrumentName = \markup "Drums"
        }
        <<
            \new DrumVoice
            {
                \drummode {
                    \time 4/4 \tempo 4 = 108 \voiceOne cymc4\mf <sn cymr>4 cymr8[ cymr8] <sn cymr>8[ cymr8] | % 1
                    cymr8[ cymr8] <sn cymr>8[ cymr8] cymr8[ cymr8] <sn cymr>4 | % 2
                    \repeat percent 2 { cymr8[ cymr8] <sn cymr>8[ cymr8] cymr8[ cymr8] <sn cymr>8[ cymr8] } \bar "|." | % 3
                }
            }
            \new DrumVoice
            \with
            {
                \remove Percent_repeat_engraver
            }
            {
                \drummode {
                    \voiceTwo bd4 r8 bd8 bd4 r4 | % 1
                    bd4 r8 bd8 bd4 r4 | % 2
                    \repeat percent 2 { bd4 r8 bd8 bd4 r4 } | % 3
                }
            }
        >>
    >>
}
